//! A node's inputs, outputs and settings, as it declares them.

mod input;
mod output;
mod setting;
mod syntax;

pub use input::{Input, InputId, MAX_GAIN, Resolution, Role, Scale, Taper, Unit};
pub(crate) use output::Early;
pub use output::{Carries, Output, OutputId, Size};
pub use setting::{List, Options, Setting, SettingId, Settings};
pub use syntax::{Mistake, Syntax};

/// What [`ports!`](crate::ports) declares.
pub struct Ports {
    pub inputs: &'static [Input],
    pub settings: &'static [Setting],
    pub outputs: &'static [Output],
}

/// Declares a node's ports once: a typed constant for each, and `PORTS` for `NodeSpec::new`.
#[macro_export]
macro_rules! ports {
    (
        inputs { $($input:ident = $input_spec:expr;)* }
        $(settings { $($setting:ident = $setting_spec:expr;)* })?
        outputs { $($output:ident = $output_spec:expr;)* }
    ) => {
        $crate::ports!(@ids InputId InputOrder $($input)*);
        $crate::ports!(@ids SettingId SettingOrder $($($setting)*)?);
        $crate::ports!(@ids OutputId OutputOrder $($output)*);
        const PORTS: $crate::spec::Ports = $crate::spec::Ports {
            inputs: &[$($input_spec),*],
            settings: &[$($($setting_spec),*)?],
            outputs: &[$($output_spec),*],
        };
    };
    (@ids $id:ident $order:ident) => {};
    (@ids $id:ident $order:ident $($name:ident)+) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum $order { $($name),+ }
        $(const $name: $crate::spec::$id = $crate::spec::$id::declared_at($order::$name as usize);)+
    };
}
