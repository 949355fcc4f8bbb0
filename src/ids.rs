//! Names, and typed positions in lists.

use std::sync::Arc;

/// A user's name for something. Cheap to clone.
pub type Name = Arc<str>;

/// Declares a type that indexes a list, and cannot be mixed up with another such type.
macro_rules! id_type {
    ($($(#[$doc:meta])* $name:ident),+ $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> Self {
                id.0 as usize
            }
        }

        $crate::ids::id_type!(@index $name, Vec<T>);
        $crate::ids::id_type!(@index $name, [T]);
    )+};
    (@index $name:ident, $list:ty) => {
        impl<T> std::ops::Index<$name> for $list {
            type Output = T;
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $list {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}

/// A list's items with their ids.
pub fn with_ids<I: From<usize>, T>(items: &[T]) -> impl DoubleEndedIterator<Item = (I, &T)> + Clone {
    items.iter().enumerate().map(|(index, item)| (I::from(index), item))
}

/// Gives each distinct name the next id.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub list: Vec<Name>,
    index: rustc_hash::FxHashMap<Name, u32>,
}

impl Names {
    pub fn add<I: From<usize>>(&mut self, name: &Name) -> I {
        self.find(name).unwrap_or_else(|| {
            self.index.insert(name.clone(), self.list.len() as u32);
            self.list.push(name.clone());
            I::from(self.list.len() - 1)
        })
    }

    pub fn find<I: From<usize>>(&self, name: &str) -> Option<I> {
        self.index.get(name).map(|&index| I::from(index as usize))
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.list.iter().map(|name| &**name)
    }
}

/// Shares one allocation between equal texts, which big tables repeat endlessly.
#[derive(Default)]
pub struct Interner(rustc_hash::FxHashSet<Name>);

impl Interner {
    pub fn get(&mut self, text: &str) -> Name {
        self.0.get(text).cloned().unwrap_or_else(|| {
            let name = Name::from(text);
            self.0.insert(name.clone());
            name
        })
    }
}

pub(crate) use id_type;

/// A run's number in its project, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RunId(pub u32);

impl std::fmt::Display for RunId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// A sweep's number in its project, from 1. It is written `s1`, so that it is not taken for a run's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SweepId(pub u32);

impl std::fmt::Display for SweepId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "s{}", self.0)
    }
}
