//! The `options!` macro, and what it declares.

use super::syntax::{Syntax, Takes};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// One option, for a program that offers it to people.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// Its name in text: on the command line after `--`, in a stored run and in JSON.
    pub flag: String,
    /// What it does, in a sentence.
    pub help: String,
    /// What a form calls it, in a planner's words.
    pub label: &'static str,
    /// Most people will want to see it. A form may fold the others away.
    pub is_common: bool,
    /// How it is given.
    pub takes: Takes,
    /// What stands for its value in a help text, such as `DURATION`.
    pub placeholder: &'static str,
    /// None if it is off or blank unless given.
    pub default: Option<&'static str>,
    /// If it takes only certain words: each choice's words, the usual one first.
    pub choices: Vec<&'static [&'static str]>,
    pub(crate) check: fn(&str) -> Result<(), String>,
}

impl Declaration {
    /// Whether it takes this value. The error says what to give instead.
    pub fn check(&self, text: &str) -> Result<(), String> {
        (self.check)(text)
    }
}

/// Whose rules a run follows, where releases differ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edition {
    /// It was made by the release with format 1.
    pub format_1: bool,
}

/// What `options!` implements.
pub trait Options: Default + Serialize + DeserializeOwned {
    fn declarations() -> Vec<Declaration>;

    /// None if there is no such option.
    fn set(&mut self, flag: &str, text: &str) -> Option<Result<(), String>>;

    /// Each option that is on or has a value, as text.
    fn written(&self) -> Vec<(String, String)>;

    fn follow(&mut self, edition: Edition);
}

pub fn flag_of(field: &str, other_name: Option<&str>) -> String {
    other_name.map_or_else(|| field.replace('_', "-"), String::from)
}

/// A default keeps the spelling that the manual gives it.
pub fn written<T>(syntax: &Syntax<T>, value: &T, default: Option<&str>) -> Option<String> {
    let text = (syntax.write)(value)?;
    let is_same = |default: &&str| (syntax.read)(default).is_ok_and(|own| (syntax.write)(&own).as_ref() == Some(&text));
    Some(default.filter(is_same).map_or_else(|| text.clone(), String::from))
}

/// Declares a struct of options. Each is `/// help` and then `field: Type = "default" => syntax`.
/// Its flag is the field's name, unless `as "flag"` follows that. After the struct, `with field: Type;` takes in another
/// such struct's options, and `keeps edition;` a field that says which release's rules hold.
macro_rules! options {
    (
        $(#[doc = $about:literal])+
        pub struct $name:ident {
            $($(#[doc = $help:literal])+ $field:ident $(as $flag:literal)?: $type:ty $(= $default:literal)? => $syntax:expr,)*
        }
        $($(#[doc = $group_help:literal])+ with $group:ident: $group_type:ty;)*
        $(keeps $edition:ident;)?
    ) => {
        $(#[doc = $about])+
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $help])+ $(#[doc = concat!("\n\nThe default is `", $default, "`.")])? pub $field: $type,)*
            $($(#[doc = $group_help])+ pub $group: $group_type,)*
            $(pub(crate) $edition: $crate::options::declare::Edition,)?
        }

        impl Default for $name {
            fn default() -> Self {
                Self {
                    $($field: options!(@default $syntax $(, $default)?),)*
                    $($group: Default::default(),)*
                    $($edition: Default::default(),)?
                }
            }
        }

        impl $crate::options::declare::Options for $name {
            fn declarations() -> Vec<$crate::options::declare::Declaration> {
                let own = vec![$({
                    let syntax: $crate::options::syntax::Syntax<$type> = $syntax;
                    $crate::options::declare::Declaration {
                        flag: options!(@flag $field $($flag)?),
                        help: concat!($($help),+).trim().into(),
                        label: syntax.label.words,
                        is_common: syntax.label.is_common,
                        takes: syntax.takes,
                        placeholder: syntax.placeholder,
                        default: options!(@some $($default)?),
                        choices: syntax.choices,
                        check: |text| ($syntax.read)(text).map(drop),
                    }
                }),*];
                [own, $(<$group_type as $crate::options::declare::Options>::declarations()),*].concat()
            }

            fn set(&mut self, flag: &str, text: &str) -> Option<std::result::Result<(), String>> {
                $(if flag == options!(@flag $field $($flag)?) {
                    return Some(($syntax.read)(text).map(|value| self.$field = value));
                })*
                None$(.or_else(|| $crate::options::declare::Options::set(&mut self.$group, flag, text)))*
            }

            fn written(&self) -> Vec<(String, String)> {
                let own = [$(
                    $crate::options::declare::written(&$syntax, &self.$field, options!(@some $($default)?))
                        .map(|text| (options!(@flag $field $($flag)?), text))
                ),*];
                own.into_iter().flatten()$(.chain($crate::options::declare::Options::written(&self.$group)))*.collect()
            }

            fn follow(&mut self, _edition: $crate::options::declare::Edition) {
                $(self.$edition = _edition;)?
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serializer.collect_map($crate::options::declare::Options::written(self))
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                $crate::options::stored::deserialize(deserializer)
            }
        }
    };
    (@default $syntax:expr) => { Default::default() };
    (@default $syntax:expr, $default:literal) => { ($syntax.read)($default).expect("a default that its option takes") };
    (@flag $field:ident $($flag:literal)?) => {
        $crate::options::declare::flag_of(stringify!($field), options!(@some $($flag)?))
    };
    (@some) => { None };
    (@some $text:literal) => { Some($text) };
}
pub(crate) use options;
