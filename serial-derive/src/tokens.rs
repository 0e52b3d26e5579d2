//! Questions about the user's types that their tokens can answer.

use proc_macro2::{Group, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{GenericArgument, Generics, Lifetime, PathArguments, Type};

/// What the tokens before an identifier make of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A name that is looked up in the scope, where it may be a parameter.
    Name,
    /// It follows `'`.
    Lifetime,
    /// It follows `::` or `.`, and so belongs to something else.
    Member,
}

impl Role {
    fn after(before: &[TokenTree]) -> Self {
        use TokenTree::Punct;
        match before {
            [.., Punct(quote)] if quote.as_char() == '\'' => Self::Lifetime,
            [.., Punct(first), Punct(second)] if first.spacing() == Spacing::Joint => {
                let is_path = first.as_char() == ':' && second.as_char() == ':';
                if is_path { Self::Member } else { Self::Name }
            }
            [.., Punct(dot)] if dot.as_char() == '.' => Self::Member,
            _ => Self::Name,
        }
    }
}

/// Whether an identifier in `tokens` passes `test`.
pub fn has_word(tokens: &impl ToTokens, test: &dyn Fn(&Ident, Role) -> bool) -> bool {
    let tokens: Vec<_> = tokens.to_token_stream().into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Ident(ident) => test(&ident.unraw(), Role::after(&tokens[..at])),
        TokenTree::Group(group) => has_word(&group.stream(), test),
        _ => false,
    })
}

/// Whether `tokens` look up a name that passes `test`.
pub fn mentions(tokens: &impl ToTokens, test: impl Fn(&Ident) -> bool) -> bool {
    has_word(tokens, &|word, role| role == Role::Name && test(word))
}

/// Whether a lifetime in `tokens` passes `test`.
pub fn mentions_lifetime(tokens: &impl ToTokens, test: impl Fn(&Ident) -> bool) -> bool {
    has_word(tokens, &|word, role| role == Role::Lifetime && test(word))
}

/// Replaces each identifier for which `with` has other tokens.
pub fn replace(
    tokens: TokenStream,
    with: &dyn Fn(&Ident, Role) -> Option<TokenStream>,
) -> TokenStream {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let replace = |(at, token): (usize, &TokenTree)| match token {
        TokenTree::Ident(ident) => {
            with(ident, Role::after(&tokens[..at])).unwrap_or_else(|| ident.to_token_stream())
        }
        TokenTree::Group(group) => {
            let mut replaced = Group::new(group.delimiter(), replace(group.stream(), with));
            replaced.set_span(group.span());
            replaced.into_token_stream()
        }
        token => token.to_token_stream(),
    };
    tokens.iter().enumerate().flat_map(replace).collect()
}

/// Replaces `Self`, for code that stands outside an impl.
pub fn without_self(tokens: TokenStream, ty: &Ident) -> TokenStream {
    replace(tokens, &|word, _| (word == "Self").then(|| ty.to_token_stream()))
}

/// The generic arguments of a path's last segment.
fn last_arguments(path: &syn::Path) -> Vec<&GenericArgument> {
    match path.segments.last().map(|segment| &segment.arguments) {
        Some(PathArguments::AngleBracketed(angled)) => angled.args.iter().collect(),
        _ => Vec::new(),
    }
}

/// The name and the generic arguments of a type that is a path.
pub fn named(ty: &Type) -> Option<(String, Vec<&GenericArgument>)> {
    match ty {
        Type::Path(ty) if ty.qself.is_none() => {
            Some((ty.path.segments.last()?.ident.to_string(), last_arguments(&ty.path)))
        }
        _ => None,
    }
}

/// The types that `ty` is made of and that have values in it.
pub fn parts(ty: &Type) -> Vec<&Type> {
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

pub fn is_parameter(generics: &Generics, ident: &Ident) -> bool {
    generics.type_params().any(|parameter| parameter.ident.unraw() == ident.unraw())
}

/// Whether `tokens` name a type parameter.
pub fn is_generic(generics: &Generics, tokens: &impl ToTokens) -> bool {
    generics.type_params().next().is_some() && mentions(tokens, |name| is_parameter(generics, name))
}

/// Whether the expression `number` needs the type's parameters, so that it is no const argument.
pub fn needs_parameters(generics: &Generics, number: &TokenStream) -> bool {
    let is_const = |name: &Ident| generics.const_params().any(|it| it.ident.unraw() == *name);
    !generics.params.is_empty()
        && mentions(number, |name| name == "Self" || is_const(name) || is_parameter(generics, name))
}

/// Whether `tokens` name the type `own`. A path that may lead to another of that name does not.
pub fn names_type(tokens: &impl ToTokens, own: &Ident) -> bool {
    let own = own.unraw();
    let is_in_crate = || {
        mentions(tokens, |name| {
            ["crate", "$crate", "self", "super"].iter().any(|root| name == root)
        })
    };
    mentions(tokens, |name| name == "Self" || *name == own)
        || has_word(tokens, &|word, role| role == Role::Member && *word == own) && is_in_crate()
}

pub fn is_reference(ty: &Type) -> bool {
    matches!(ty, Type::Reference(_))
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
