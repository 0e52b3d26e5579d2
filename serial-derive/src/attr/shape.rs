//! The value of `with`, which may have the shape of the field's type.

use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, Type, parse_quote, parse_quote_spanned};

/// Makes a type of `adapter`: `_` is the adapter that changes nothing.
pub fn fill_in_shape(adapter: &mut Type) {
    match adapter {
        Type::Infer(_) => *adapter = parse_quote_spanned!(adapter.span()=> __serial::with::Native),
        Type::Group(group) => fill_in_shape(&mut group.elem),
        Type::Paren(parentheses) => fill_in_shape(&mut parentheses.elem),
        Type::Slice(slice) => fill_in_shape(&mut slice.elem),
        Type::Tuple(tuple) => tuple.elems.iter_mut().for_each(fill_in_shape),
        Type::Reference(reference) => {
            reference.lifetime.get_or_insert_with(|| parse_quote!('static));
            fill_in_shape(&mut reference.elem);
        }
        Type::Array(array) => {
            // The length of the shape plays no part.
            if array.len.to_token_stream().to_string() == "_" {
                array.len = parse_quote!(0);
            }
            fill_in_shape(&mut array.elem);
        }
        Type::Path(path) => {
            let Some(last) = path.path.segments.last_mut() else { return };
            let PathArguments::AngleBracketed(arguments) = &mut last.arguments else { return };
            for argument in &mut arguments.args {
                if let GenericArgument::Type(inner) = argument {
                    fill_in_shape(inner);
                }
            }
            // The library cannot implement its traits for a box of any adapter.
            if let (1, Some(GenericArgument::Type(inner))) =
                (arguments.args.len(), arguments.args.first())
                && last.ident == "Box"
                && !matches!(inner, Type::Slice(_))
            {
                *adapter = parse_quote_spanned!(last.ident.span()=> __serial::with::Each<#inner>);
            }
        }
        _ => {}
    }
}
