//! The derive macros of `game-serial`. Use them through that crate, which documents them.
//!
//! Input goes through five stages: `prepare` makes its tokens safe to copy, `attr` parses the
//! attributes, `model` joins them with the type, `check` applies the rules that span several, and
//! `expand` writes the impls.

mod attr;
mod check;
mod errors;
mod expand;
mod model;
mod page;
mod prepare;
mod tokens;

use proc_macro::TokenStream;

use errors::Errors;
use expand::Derive;
use model::Container;

/// Implements `Serialize` and `Schema`.
#[proc_macro_derive(Serialize, attributes(serial))]
pub fn derive_serialize(input: TokenStream) -> TokenStream {
    derive(Derive::Serialize, input.into()).into()
}

/// Implements `Deserialize`. The type also needs `Schema`, from that derive or from `Serialize`.
#[proc_macro_derive(Deserialize, attributes(serial))]
pub fn derive_deserialize(input: TokenStream) -> TokenStream {
    derive(Derive::Deserialize, input.into()).into()
}

/// Implements `Schema` alone, for a type that is only read.
#[proc_macro_derive(Schema, attributes(serial))]
pub fn derive_schema(input: TokenStream) -> TokenStream {
    derive(Derive::Schema, input.into()).into()
}

/// Implements `Delta`, so that a patch holds only the fields that changed.
///
/// The type also needs `Serialize` and `Deserialize`.
#[proc_macro_derive(Delta, attributes(serial))]
pub fn derive_delta(input: TokenStream) -> TokenStream {
    derive(Derive::Delta, input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn __page(path: TokenStream) -> TokenStream {
    let text = page::read(&syn::parse_macro_input!(path as syn::LitStr).value());
    proc_macro::TokenTree::from(proc_macro::Literal::string(&text)).into()
}

fn derive(derive: Derive, input: proc_macro2::TokenStream) -> proc_macro2::TokenStream {
    let input = match prepare::parse(input) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };
    let mut errors = Errors::default();
    let container = Container::new(&input, &mut errors);
    check::all(&container, &mut errors);
    if derive == Derive::Deserialize {
        check::static_cows_can_be_owned(&container, &mut errors);
    }
    if derive == Derive::Delta {
        check::baselines_own_their_data(&container, &mut errors);
    }
    match errors.into_tokens() {
        None => expand::impls(derive, &container),
        // With stubs in place, the code that uses the type adds no errors of its own.
        Some(errors) => [errors, expand::stubs(derive, &container)].into_iter().collect(),
    }
}
