//! What the type of a generic field is made of, as far as its tokens tell.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Generics, Type};

use crate::model::Container;
use crate::tokens::{self, is_generic, is_parameter};

/// The standard containers, whose impls ask only about their own arguments. A type of the user's
/// may have such a name, so nothing but the choice between two true bounds rests on it.
const CONTAINERS: &str = "Arc BTreeMap BTreeSet BinaryHeap Box HashMap HashSet LinkedList Mutex \
                          Option Rc RefCell Result RwLock Vec VecDeque";

pub fn is_container_name(name: &str) -> bool {
    CONTAINERS.split_whitespace().any(|known| known == name)
}

#[derive(Default)]
pub struct Anatomy<'a> {
    /// The type parameters, and their associated types, whose values it holds.
    pub parameters: Vec<&'a Type>,
    /// What decoding asks of the keys and hashers of its collections.
    pub key_bounds: Vec<TokenStream>,
    /// The outermost generic types in it that are neither standard containers nor the derived type.
    pub others: Vec<&'a Type>,
}

impl<'a> Anatomy<'a> {
    pub fn of(container: &Container<'_>, ty: &'a Type) -> Self {
        let mut this = Self::default();
        this.add(container, ty, true);
        this
    }

    fn add(&mut self, container: &Container<'_>, ty: &'a Type, is_outermost: bool) {
        let generics = container.generics;
        if !is_generic(generics, ty) {
            return;
        }
        if is_parameter_or_projection(generics, ty) {
            return self.parameters.push(ty);
        }
        let (name, mut parts) = (tokens::named(ty).map(|(name, _)| name), tokens::parts(ty));
        let is_known = match name.as_deref() {
            Some("PhantomData") => return,
            Some(name) if *container.ident == name => tokens::names_type(ty, container.ident),
            Some(name) => is_container_name(name),
            None => !parts.is_empty(),
        };
        if is_outermost && !is_known {
            self.others.push(ty);
        }
        if parts.is_empty() {
            return self.parameters.push(ty);
        }
        self.add_keys(generics, name.as_deref().unwrap_or_default(), &mut parts);
        for part in parts {
            self.add(container, part, is_outermost && is_known);
        }
    }

    /// Takes a hasher out of `parts`, since it is not stored.
    fn add_keys(&mut self, generics: &Generics, collection: &str, parts: &mut Vec<&Type>) {
        let (key, hasher) = match collection {
            "HashMap" | "IndexMap" => (quote!(__private::Hash + __private::Eq), Some(2)),
            "HashSet" | "IndexSet" => (quote!(__private::Hash + __private::Eq), Some(1)),
            "BTreeMap" | "BTreeSet" | "BinaryHeap" => (quote!(__private::Ord), None),
            _ => return,
        };
        let hasher = (hasher.filter(|at| *at < parts.len()))
            .map(|at| (parts.remove(at), quote!(__private::BuildHasher + __private::Default)));
        for (ty, bounds) in [(parts[0], key)].into_iter().chain(hasher) {
            self.key_bounds.extend(is_generic(generics, ty).then(|| quote!(#ty: #bounds)));
        }
    }
}

/// `T`, `T::Item` or `<T as Trait>::Item`.
fn is_parameter_or_projection(generics: &Generics, ty: &Type) -> bool {
    let Type::Path(ty) = ty else { return false };
    ty.qself.is_some()
        || ty.path.leading_colon.is_none() && is_parameter(generics, &ty.path.segments[0].ident)
}
