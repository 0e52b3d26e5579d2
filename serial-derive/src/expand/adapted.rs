//! The impls of a type that has `with` or `serde`, and so is stored through an adapter.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::field::adapter_without_numbers;
use super::{Derive, bounds, makeup, rules, trace};
use crate::attr::{Encoding, Given};
use crate::model::Container;

pub fn expand(
    container: &Container<'_>,
    encoding: &Given<Encoding>,
    derive: Derive,
) -> TokenStream {
    let (ident, (_, arguments, _)) = (container.ident, container.generics.split_for_impl());
    let adapter = adapter_without_numbers(encoding);
    let wire = quote_spanned!(encoding.span=> __serial::with::With<#adapter, #ident #arguments>);
    let (header, site) = (bounds::header(container, derive), trace::site());
    let check = container.attrs.validate.as_ref().map(|check| &check.value).into_iter();
    match derive {
        Derive::Schema => {
            let ty = rules::wrapped(container, None, quote!(<#wire as __serial::Schema>::__type()));
            quote! {
                #header {
                    type Wire = #wire;

                    fn __type() -> __private::Type { #ty }
                }
            }
        }
        Derive::Serialize => {
            let schema = expand(container, encoding, Derive::Schema);
            let makeup = makeup::adapted_items(container, &wire);
            quote! {
                #schema
                #header {
                    #makeup

                    #[inline]
                    fn serialize(&self, __writer: &mut __serial::Writer<'_>) -> __private::Result<()> {
                        #(
                            __private::validate_written(self, #check, #site, __writer)?;
                            __private::validate_reloaded(self, __writer)?;
                        )*
                        __serial::Writer::write(__writer, <#wire>::from_ref(self))
                    }
                }
            }
        }
        Derive::Deserialize => quote! {
            #header {
                const __MAY_REFUSE: __private::bool = false;

                #[inline]
                fn deserialize(__reader: &mut __serial::Reader<'__de, '_>) -> __private::Result<Self> {
                    let __start = __serial::Reader::position(__reader);
                    let __value = <#wire>::into_inner(__serial::Reader::read::<#wire>(__reader)?);
                    #(__private::validate_read(&__value, #check, __start, #site, __reader)?;)*
                    __private::Ok(__value)
                }
            }
        },
        Derive::Delta => quote!(#header {}),
    }
}
