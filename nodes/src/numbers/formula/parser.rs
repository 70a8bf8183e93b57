//! From text to a tree, by precedence climbing.

use super::expression::{Binary, Expression, PREV, Unary};
use eigenpatch_graph::patch::nearest;
use eigenpatch_graph::spec::Mistake;
use std::f64::consts::{E, LN_2, LOG2_E, LOG10_2, PI, TAU};

const MAX_CHARACTERS: usize = 2000;
/// Of brackets, calls, signs and powers within one another.
const MAX_NESTING: usize = 64;
const VARIABLES: [&str; PREV + 1] = ["a", "b", "c", "d", "prev"];

/// Of a sign, which binds less tightly than a power: −2^2 is −4.
const SIGN_PRECEDENCE: u8 = 7;

/// Its spelling, its precedence, and whether its operands change places. Longer spellings come first.
const OPERATORS: [(&str, u8, Binary, bool); 14] = [
    ("||", 1, Binary::Or, false),
    ("&&", 2, Binary::And, false),
    ("==", 3, Binary::Equal, false),
    ("!=", 3, Binary::NotEqual, false),
    ("<=", 4, Binary::LessOrEqual, false),
    (">=", 4, Binary::LessOrEqual, true),
    ("<", 4, Binary::Less, false),
    (">", 4, Binary::Less, true),
    ("+", 5, Binary::Add, false),
    ("-", 5, Binary::Subtract, false),
    ("*", 6, Binary::Multiply, false),
    ("/", 6, Binary::Divide, false),
    ("%", 6, Binary::Modulo, false),
    ("^", 8, Binary::Power, false),
];

#[derive(Clone, Copy)]
enum Function {
    Plain(Unary),
    One(fn(Expression) -> Expression),
    Two(Binary),
    TwoOrMore(Binary),
    Three(fn([Expression; 3]) -> Expression),
}

const FUNCTIONS: [(&str, Function); 34] = {
    use Function::{One, Plain, Three, Two, TwoOrMore};
    [
        ("if", Three(|operands| Expression::If(operands.into()))),
        ("mix", Three(|operands| Expression::Mix(operands.into()))),
        ("clamp", Three(|[x, low, high]| x.binary(Binary::Max, low).binary(Binary::Min, high))),
        ("min", TwoOrMore(Binary::Min)),
        ("max", TwoOrMore(Binary::Max)),
        ("mod", Two(Binary::Modulo)),
        ("pow", Two(Binary::Power)),
        ("hypot", Two(Binary::Hypot)),
        ("atan2", Two(Binary::Atan2)),
        ("abs", Plain(Unary::Abs)),
        ("sign", Plain(Unary::Sign)),
        ("floor", Plain(Unary::Floor)),
        ("ceil", Plain(Unary::Ceil)),
        ("round", Plain(Unary::Round)),
        ("trunc", Plain(Unary::Trunc)),
        ("fract", Plain(Unary::Fract)),
        ("sqrt", Plain(Unary::Sqrt)),
        ("exp2", Plain(Unary::Exp2)),
        ("log2", Plain(Unary::Log2)),
        ("sin", Plain(Unary::Sin)),
        ("cos", Plain(Unary::Cos)),
        ("tan", Plain(Unary::Tan)),
        ("asin", Plain(Unary::Asin)),
        ("acos", Plain(Unary::Acos)),
        ("sinh", Plain(Unary::Sinh)),
        ("cosh", Plain(Unary::Cosh)),
        ("tanh", Plain(Unary::Tanh)),
        ("atan", One(|x| x.binary(Binary::Atan2, Expression::Number(1.0)))),
        ("exp", One(|x| x.times(LOG2_E).unary(Unary::Exp2))),
        ("ln", One(|x| x.unary(Unary::Log2).times(LN_2))),
        ("log", One(|x| x.unary(Unary::Log2).times(LN_2))),
        ("log10", One(|x| x.unary(Unary::Log2).times(LOG10_2))),
        (
            "mtof",
            One(|key| {
                key.plus(-69.0)
                    .binary(Binary::Divide, Expression::Number(12.0))
                    .unary(Unary::Exp2)
                    .times(440.0)
            }),
        ),
        (
            "ftom",
            One(|hertz| {
                hertz
                    .binary(Binary::Divide, Expression::Number(440.0))
                    .unary(Unary::Log2)
                    .times(12.0)
                    .plus(69.0)
            }),
        ),
    ]
};

/// `rate` is the value of that name.
pub fn parse(text: &str, rate: f64) -> Result<Expression, Mistake> {
    if text.chars().nth(MAX_CHARACTERS).is_some() {
        return Err(Mistake {
            column: MAX_CHARACTERS + 1,
            cause: format!("the formula passes the limit of {MAX_CHARACTERS} characters"),
        });
    }
    let constants = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E), ("rate", rate)];
    let mut parser = Parser { text, rest: text.trim_start(), depth: 0, constants };
    let expression = parser.expression(0)?;
    if parser.rest.is_empty() { Ok(expression) } else { Err(parser.unexpected("an operator")) }
}

struct Parser<'a> {
    text: &'a str,
    /// What is left to read, with no space before it.
    rest: &'a str,
    depth: usize,
    constants: [(&'static str, f64); 5],
}

impl<'a> Parser<'a> {
    /// Of operators that bind at least so tightly.
    fn expression(&mut self, min_precedence: u8) -> Result<Expression, Mistake> {
        let mut left = self.operand()?;
        while let Some(&(spelling, precedence, operation, is_swapped)) =
            OPERATORS.iter().find(|row| self.rest.starts_with(row.0))
            && precedence >= min_precedence
        {
            let start = self.rest;
            self.take(spelling.len());
            // A power groups from the right, and the others from the left.
            let right = match operation {
                Binary::Power => self.nested(start, precedence)?,
                _ => self.expression(precedence + 1)?,
            };
            left = if is_swapped { right.binary(operation, left) } else { left.binary(operation, right) };
        }
        Ok(left)
    }

    /// `start` is where what opens it stands.
    fn nested(&mut self, start: &str, min_precedence: u8) -> Result<Expression, Mistake> {
        if self.depth == MAX_NESTING {
            return Err(self.mistake(start, format!("the formula nests more than {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let expression = self.expression(min_precedence);
        self.depth -= 1;
        expression
    }

    fn operand(&mut self) -> Result<Expression, Mistake> {
        let start = self.rest;
        if self.skip("(") {
            let inside = self.nested(start, 0)?;
            return if self.skip(")") { Ok(inside) } else { Err(self.unexpected("an operator or )")) };
        }
        if self.skip("-") {
            return Ok(self.nested(start, SIGN_PRECEDENCE)?.times(-1.0));
        }
        if self.skip("!") {
            return Ok(self.nested(start, SIGN_PRECEDENCE)?.unary(Unary::Not));
        }
        if self.skip("+") {
            return self.nested(start, SIGN_PRECEDENCE);
        }
        match start.chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if letter.is_alphabetic() => self.name(),
            _ => Err(self.unexpected("a number or a name")),
        }
    }

    fn number(&mut self) -> Result<Expression, Mistake> {
        let start = self.rest;
        let digits = |text: &str| {
            text.len()
                - text.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.').len()
        };
        let mantissa = digits(start);
        let exponent = start[mantissa..]
            .strip_prefix(['e', 'E'])
            .map(|rest| rest.strip_prefix(['-', '+']).unwrap_or(rest));
        let length = exponent
            .filter(|rest| digits(rest) > 0)
            .map_or(mantissa, |rest| start.len() - rest.len() + digits(rest));
        match self.take(length).parse::<f64>() {
            Ok(number) if (number as f32).is_finite() => Ok(Expression::Number(number)),
            Ok(_) => Err(self.mistake(start, "the number is too large".to_owned())),
            Err(_) => Err(self.mistake(start, format!("{} is not a number", &start[..length]))),
        }
    }

    fn name(&mut self) -> Result<Expression, Mistake> {
        let start = self.rest;
        let length =
            start.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(start.len());
        let name = self.take(length);
        let is_it = |known: &str| known.eq_ignore_ascii_case(name);
        if let Some(index) = VARIABLES.into_iter().position(is_it) {
            return Ok(Expression::Variable(index));
        }
        if let Some(&(_, value)) = self.constants.iter().find(|constant| is_it(constant.0)) {
            return Ok(Expression::Number(value));
        }
        if let Some(&(name, function)) = FUNCTIONS.iter().find(|function| is_it(function.0)) {
            return self.call(start, name, function);
        }
        let values = VARIABLES.into_iter().chain(self.constants.iter().map(|constant| constant.0));
        let meant = nearest(name, values.chain(FUNCTIONS.iter().map(|function| function.0)));
        let shown: String = name.chars().take(40).collect();
        Err(self.mistake(
            start,
            format!(
                "{shown:?} is unknown{}",
                meant.map(|meant| format!(" (did you mean {meant}?)")).unwrap_or_default()
            ),
        ))
    }

    fn call(&mut self, start: &str, name: &str, function: Function) -> Result<Expression, Mistake> {
        if !self.skip("(") {
            return Err(self.unexpected(&format!("( after {name}")));
        }
        let mut values = vec![self.nested(start, 0)?];
        while self.skip(",") {
            values.push(self.nested(start, 0)?);
        }
        if !self.skip(")") {
            return Err(self.unexpected("an operator, a comma or )"));
        }
        let count = values.len();
        let only = |values: Vec<Expression>| values.into_iter().next().filter(|_| count == 1);
        let joined = |operation, values: Vec<Expression>| {
            values.into_iter().reduce(|left, right| left.binary(operation, right))
        };
        let (wanted, built) = match function {
            Function::Plain(operation) => ("one value", only(values).map(|value| value.unary(operation))),
            Function::One(build) => ("one value", only(values).map(build)),
            Function::Two(operation) => ("two values", joined(operation, values).filter(|_| count == 2)),
            Function::TwoOrMore(operation) => {
                ("two values or more", joined(operation, values).filter(|_| count >= 2))
            }
            Function::Three(build) => ("three values", values.try_into().ok().map(build)),
        };
        built.ok_or_else(|| self.mistake(start, format!("{name} takes {wanted}, not {count}")))
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest.trim_start();
        taken
    }

    fn skip(&mut self, sign: &str) -> bool {
        let is_there = self.rest.starts_with(sign);
        if is_there {
            self.take(sign.len());
        }
        is_there
    }

    fn unexpected(&self, wanted: &str) -> Mistake {
        let found = self.rest.chars().next().map_or_else(
            || "the formula ends".to_owned(),
            |letter| format!("there is {:?}", letter.to_string()),
        );
        self.mistake(self.rest, format!("{found} where {wanted} should be"))
    }

    /// `rest` is the text from the mistake on.
    fn mistake(&self, rest: &str, cause: String) -> Mistake {
        Mistake { column: self.text[..self.text.len() - rest.len()].chars().count() + 1, cause }
    }
}
