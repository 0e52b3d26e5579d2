//! An attribute that changes a type after a derive has seen it.

use proc_macro::TokenStream;

/// Puts its argument in the place of the item.
#[proc_macro_attribute]
pub fn replace(replacement: TokenStream, _item: TokenStream) -> TokenStream {
    replacement
}
