//! Access to the fields of a method's parameter struct by [`Param`], at run time.

use super::choices::{Baseline, Directions, Output};
use super::param::Param;
use super::value::Value;

/// A field in which a method keeps one parameter.
pub trait ParamSlot {
    fn get(&self) -> Value;

    /// Stores `value`, which the caller must have checked against the parameter's range.
    fn set(&mut self, value: Value);
}

/// Implements [`ParamSlot`] for each type. The expression converts a [`Value`] to an `Option` of
/// the type, and `None` leaves the field as it is.
macro_rules! slot_types {
    ($($type:ty: $value:ident => $read:expr,)+) => {$(
        impl ParamSlot for $type {
            fn get(&self) -> Value {
                (*self).into()
            }

            fn set(&mut self, $value: Value) {
                *self = $read.unwrap_or(*self);
            }
        }
    )+};
}
slot_types! {
    f64: value => value.number(),
    u64: value => value.number().map(|number| number as u64),
    bool: value => Some(value == true.into()),
    Baseline: value => value.to_string().parse().ok(),
    Directions: value => value.to_string().parse().ok(),
    Output: value => value.to_string().parse().ok(),
}

/// A struct whose fields can be looked up by [`Param`]. The `parameters!` macro implements it.
pub trait ParamSlots {
    /// Returns the field that holds `param`, or `None` if the struct has no such parameter.
    fn field(&mut self, param: Param) -> Option<&mut dyn ParamSlot>;
}

/// Declares a struct of parameters, and implements [`ParamSlots`] for it.
///
/// `field: Type = Variant` declares a field that holds `Param::Variant`. `..field: Type` declares a
/// field that holds another such struct, whose parameters are included.
macro_rules! parameters {
    (
        $(#[$doc:meta])*
        pub struct $name:ident {
            $($field:ident: $type:ty = $param:ident,)*
            $(..$group:ident: $group_type:ty,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name { $(pub $field: $type,)* $(pub $group: $group_type,)* }

        impl $crate::method::slots::ParamSlots for $name {
            fn field(
                &mut self,
                param: $crate::method::param::Param,
            ) -> Option<&mut dyn $crate::method::slots::ParamSlot> {
                $(if param == $crate::method::param::Param::$param {
                    return Some(&mut self.$field);
                })*
                None$(.or($crate::method::slots::ParamSlots::field(&mut self.$group, param)))*
            }
        }
    };
}
pub(super) use parameters;
