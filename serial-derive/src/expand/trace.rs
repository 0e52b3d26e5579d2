//! How a failure gets the name of its field.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::model::{Body, Container, Field, Fields};

/// What a function encodes to or decodes from, which names a failed field. It prints as its variable.
#[derive(Clone, Copy)]
pub enum Tracer {
    Writer,
    Reader,
    BitWriter,
    BitReader,
}

impl Tracer {
    fn ty(self) -> TokenStream {
        match self {
            Self::Writer => quote!(__serial::Writer),
            Self::Reader => quote!(__serial::Reader),
            Self::BitWriter => quote!(__private::BitWriter),
            Self::BitReader => quote!(__private::BitReader),
        }
    }
}

impl ToTokens for Tracer {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Self::Writer => quote!(__writer),
            Self::Reader => quote!(__reader),
            Self::BitWriter | Self::BitReader => quote!(__bits),
        });
    }
}

/// The `Site` of the type, which [`site_constant`] defines.
pub fn site() -> TokenStream {
    quote!(__SITE)
}

/// It has a step for each [`Field::number`].
pub fn site_constant(container: &Container<'_>) -> TokenStream {
    let mut names = vec![container.name()];
    match &container.body {
        Body::Struct(fields) => names.extend(steps(fields)),
        Body::Enum(variants) => {
            for variant in variants {
                let name = variant.name().value();
                names.extend(steps(&variant.fields).map(|step| match step.as_str() {
                    "" => name.clone(),
                    step => format!("{name}.{step}"),
                }));
            }
        }
    }
    let names = names.join("\0");
    quote!(const __SITE: __private::Site = __private::Site(#names);)
}

fn steps(fields: &Fields<'_>) -> impl Iterator<Item = String> {
    let (mut stored, is_newtype) = (0.., fields.newtype().is_some());
    fields.all.iter().map(move |field| match field.name() {
        _ if field.is_skipped() || is_newtype => String::new(),
        Some(name) => name.value(),
        None => stored.next().unwrap_or(0usize).to_string(),
    })
}

/// Binds the result of `attempt` to `pattern`, or leaves the block of [`traced`].
pub fn or_blame(field: &Field<'_>, pattern: &TokenStream, attempt: &TokenStream) -> TokenStream {
    let number = field.number;
    quote!(let __private::Ok(#pattern) = (#attempt) else { break '__fields #number };)
}

/// The body of a function that returns the value of `steps`. All the failures of its fields share
/// one call to the `tracer`, which keeps the code small.
pub fn traced(container: &Container<'_>, tracer: Tracer, steps: &TokenStream) -> TokenStream {
    if container.fields().all(Field::is_skipped) {
        steps.clone()
    } else {
        with_label(tracer, steps)
    }
}

/// As [`traced`], for the steps of one variant.
pub fn traced_fields(fields: &Fields<'_>, tracer: Tracer, steps: &TokenStream) -> TokenStream {
    if fields.stored().next().is_none() { steps.clone() } else { with_label(tracer, steps) }
}

fn with_label(tracer: Tracer, steps: &TokenStream) -> TokenStream {
    let (site, ty) = (site(), tracer.ty());
    quote! {
        let __number = '__fields: { let __outcome = { #steps }; return __outcome; };
        __private::Err(#ty::__trace(#tracer, #site, __number))
    }
}
