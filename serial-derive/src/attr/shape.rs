//! The value of `with`, which may have the shape of the field's type.

use proc_macro2::{Group, Literal, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, Type, parse_quote, parse_quote_spanned};

/// The adapter that a shape stands for.
pub struct Shape(pub Type);

impl Parse for Shape {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let type_and_rest = |copy: ParseStream<'_>| Ok((copy.parse()?, copy.parse()?));
        let tokens: TokenStream = input.fork().parse()?;
        let (mut adapter, rest): (Type, TokenStream) =
            type_and_rest.parse2(fill_in_lengths(tokens.clone()))?;
        for _ in rest.into_iter().count()..tokens.into_iter().count() {
            input.parse::<TokenTree>()?;
        }
        fill_in_shape(&mut adapter);
        Ok(Self(adapter))
    }
}

/// syn takes no `[A; _]`. Any number will do, since the length of a shape plays no part.
fn fill_in_lengths(tokens: TokenStream) -> TokenStream {
    let mut is_length = false;
    let fill_in = |token| {
        let is_semicolon = matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ';');
        match (std::mem::replace(&mut is_length, is_semicolon), token) {
            (true, TokenTree::Ident(name)) if name == "_" => Literal::usize_unsuffixed(0).into(),
            (_, TokenTree::Group(group)) => {
                let mut filled = Group::new(group.delimiter(), fill_in_lengths(group.stream()));
                filled.set_span(group.span());
                filled.into()
            }
            (_, other) => other,
        }
    };
    tokens.into_iter().map(fill_in).collect()
}

/// Makes a type of `adapter`: `_` is the adapter that changes nothing.
fn fill_in_shape(adapter: &mut Type) {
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
        Type::Array(array) => fill_in_shape(&mut array.elem),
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
