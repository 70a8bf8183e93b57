//! A formula as a tree.

/// The variables are the inputs, and then `prev`.
pub const INPUTS: usize = 4;
pub const PREV: usize = INPUTS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Not,
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
    Trunc,
    Fract,
    Sqrt,
    Exp2,
    Log2,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Sinh,
    Cosh,
    Tanh,
    /// By squaring and multiplying, which is exact where a logarithm is not.
    WholePower(i8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Atan2,
    Hypot,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    Variable(usize),
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<[Self; 2]>),
    /// The first chooses the second, or if it is 0 the third.
    If(Box<[Self; 3]>),
    /// From the first to the second, by the third.
    Mix(Box<[Self; 3]>),
}

impl Expression {
    pub fn unary(self, operation: Unary) -> Self {
        Self::Unary(operation, self.into())
    }

    /// Arithmetic on two numbers is done at once.
    pub fn binary(self, operation: Binary, right: Self) -> Self {
        match (operation, &self, &right) {
            (Binary::Add, Self::Number(a), Self::Number(b)) => Self::Number(a + b),
            (Binary::Subtract, Self::Number(a), Self::Number(b)) => Self::Number(a - b),
            (Binary::Multiply, Self::Number(a), Self::Number(b)) => Self::Number(a * b),
            (Binary::Divide, Self::Number(a), Self::Number(b)) if *b != 0.0 => Self::Number(a / b),
            (Binary::Power, _, &Self::Number(power)) if f64::from(power as i8) == power => {
                self.unary(Unary::WholePower(power as i8))
            }
            _ => Self::Binary(operation, [self, right].into()),
        }
    }

    pub fn times(self, factor: f64) -> Self {
        self.binary(Binary::Multiply, Self::Number(factor))
    }

    pub fn plus(self, term: f64) -> Self {
        self.binary(Binary::Add, Self::Number(term))
    }
}
