//! Questions about the user's types that their tokens can answer.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, Generics, Lifetime, PathArguments, Type};

/// The tokens with all groups opened.
fn flatten(tokens: &impl ToTokens) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) => flatten(&group.stream()),
        token => vec![token],
    };
    tokens.to_token_stream().into_iter().flat_map(open).collect()
}

/// Whether an identifier or lifetime in `tokens` passes `test`.
pub fn mentions(tokens: &impl ToTokens, test: impl Fn(&Ident) -> bool) -> bool {
    flatten(tokens).iter().any(|token| matches!(token, TokenTree::Ident(ident) if test(ident)))
}

/// Replaces each identifier called `from`.
pub fn rename(tokens: TokenStream, from: &str, to: &Ident) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(ident) if ident == from => to.clone().into(),
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), rename(group.stream(), from, to)).into()
        }
        token => token,
    };
    tokens.into_iter().map::<TokenTree, _>(replace).collect()
}

/// The generic arguments of a path's last segment.
fn last_arguments(path: &syn::Path) -> Vec<&GenericArgument> {
    match path.segments.last().map(|segment| &segment.arguments) {
        Some(PathArguments::AngleBracketed(angled)) => angled.args.iter().collect(),
        _ => Vec::new(),
    }
}

/// The name and the generic arguments of a type that is a path.
fn named(ty: &Type) -> Option<(String, Vec<&GenericArgument>)> {
    match ty {
        Type::Path(ty) => {
            Some((ty.path.segments.last()?.ident.to_string(), last_arguments(&ty.path)))
        }
        _ => None,
    }
}

/// The types that `ty` is made of and that have values in it.
fn parts(ty: &Type) -> Vec<&Type> {
    match ty {
        Type::Array(array) => vec![&array.elem],
        Type::Group(group) => vec![&group.elem],
        Type::Paren(paren) => vec![&paren.elem],
        Type::Reference(reference) => vec![&reference.elem],
        Type::Slice(slice) => vec![&slice.elem],
        Type::Tuple(tuple) => tuple.elems.iter().collect(),
        _ => (named(ty).into_iter().filter(|(name, _)| name != "PhantomData"))
            .flat_map(|(_, arguments)| arguments)
            .filter_map(|argument| match argument {
                GenericArgument::Type(part) => Some(part),
                _ => None,
            })
            .collect(),
    }
}

/// The first type that passes `test` among `ty` and all that it holds.
pub fn find_held(ty: &Type, test: fn(&Type) -> bool) -> Option<&Type> {
    if test(ty) { Some(ty) } else { parts(ty).into_iter().find_map(|part| find_held(part, test)) }
}

/// The type parameters, and their associated types, whose values `ty` holds.
pub fn used_parameters<'a>(generics: &Generics, ty: &'a Type) -> Vec<&'a Type> {
    let is_used = match ty {
        Type::Path(ty) if ty.qself.is_none() => {
            ty.path.leading_colon.is_none() && is_parameter(generics, &ty.path.segments[0].ident)
        }
        _ => parts(ty).is_empty() && mentions(ty, |ident| is_parameter(generics, ident)),
    };
    match is_used {
        true => vec![ty],
        false => parts(ty).into_iter().flat_map(|part| used_parameters(generics, part)).collect(),
    }
}

pub fn is_parameter(generics: &Generics, ident: &Ident) -> bool {
    generics.type_params().any(|parameter| parameter.ident == *ident)
}

pub fn is_reference(ty: &Type) -> bool {
    matches!(ty, Type::Reference(_))
}

/// Whether `ty` is written as a primitive, a reference, or an array or tuple of such.
///
/// A user's type could take a primitive's name, so nothing worse than a leak may rest on this.
pub fn has_no_drop(ty: &Type) -> bool {
    const PRIMITIVES: [&str; 16] = [
        "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16",
        "u32", "u64", "u128", "usize",
    ];
    match ty {
        Type::Reference(_) => true,
        Type::Path(ty) => PRIMITIVES.iter().any(|name| ty.path.is_ident(name)),
        Type::Array(_) | Type::Group(_) | Type::Paren(_) | Type::Tuple(_) => {
            parts(ty).into_iter().all(has_no_drop)
        }
        _ => false,
    }
}

pub fn is_static_reference(ty: &Type) -> bool {
    matches!(ty, Type::Reference(ty) if ty.lifetime.as_ref().is_some_and(is_static))
}

pub fn is_static_cow(ty: &Type) -> bool {
    named(ty).is_some_and(|(name, arguments)| {
        name == "Cow"
            && matches!(arguments[..], [GenericArgument::Lifetime(lifetime), _] if is_static(lifetime))
    })
}

fn is_static(lifetime: &Lifetime) -> bool {
    lifetime.ident == "static"
}

/// How many containers that adapters reach into lie around a `Cow<'static, _>`, if `ty` is such.
pub fn static_cow_depth(ty: &Type) -> Option<usize> {
    if is_static_cow(ty) {
        return Some(0);
    }
    let name = named(ty).map(|(name, _)| name);
    let inner = match (ty, name.as_deref(), &parts(ty)[..]) {
        (Type::Group(_) | Type::Paren(_) | Type::Slice(_), _, &[inner]) => {
            return static_cow_depth(inner);
        }
        (Type::Array(_), _, &[inner])
        | (_, Some("Option" | "Vec" | "VecDeque" | "Box"), &[inner]) => inner,
        (_, Some("HashMap" | "BTreeMap"), &[key, value, ..])
            if find_held(key, is_static_cow).is_none() =>
        {
            value
        }
        _ => return None,
    };
    static_cow_depth(inner).map(|depth| depth + 1)
}
