//! Questions about the user's types that their tokens can answer.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, PathArguments, Type};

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
pub fn last_arguments(path: &syn::Path) -> Vec<&GenericArgument> {
    match path.segments.last().map(|segment| &segment.arguments) {
        Some(PathArguments::AngleBracketed(angled)) => angled.args.iter().collect(),
        _ => Vec::new(),
    }
}

/// Whether `ty` is `Cow<'static, _>`, perhaps inside containers that adapters reach into.
pub fn is_static_cow(ty: &Type) -> bool {
    let path = match ty {
        Type::Group(group) => return is_static_cow(&group.elem),
        Type::Paren(paren) => return is_static_cow(&paren.elem),
        Type::Array(array) => return is_static_cow(&array.elem),
        Type::Slice(slice) => return is_static_cow(&slice.elem),
        Type::Path(path) => &path.path,
        _ => return false,
    };
    let name = path.segments.last().map(|segment| segment.ident.to_string());
    match (name.as_deref(), last_arguments(path).as_slice()) {
        (Some("Cow"), [GenericArgument::Lifetime(lifetime), _]) => lifetime.ident == "static",
        (Some("Option" | "Vec" | "VecDeque" | "Box"), [GenericArgument::Type(inner)]) => {
            is_static_cow(inner)
        }
        _ => false,
    }
}
