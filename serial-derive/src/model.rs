//! A type as the derives see it: its syntax joined with its attributes.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Generics, Ident, LitInt, LitStr, Member, Type};

use crate::attr::{ContainerAttrs, Encoding, FieldAttrs, Given, VariantAttrs};
use crate::errors::Errors;
use crate::tokens;

pub struct Container<'a> {
    pub ident: &'a Ident,
    pub generics: &'a Generics,
    pub attrs: ContainerAttrs,
    /// The words inside `#[repr(..)]`.
    reprs: Vec<Ident>,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Struct(Fields<'a>),
    Enum(Vec<Variant<'a>>),
}

pub struct Variant<'a> {
    pub ident: &'a Ident,
    pub attrs: VariantAttrs,
    pub tag: Tag,
    /// Where the tag is set, or else the variant.
    pub tag_span: Span,
    pub fields: Fields<'a>,
}

pub enum Tag {
    Known(i128),
    /// The value of `#[serial(tag = ..)]`, which only the compiler can work out.
    Attribute(TokenStream),
    /// The same, for a discriminant.
    Discriminant(TokenStream),
    /// One more than a tag that is not known.
    Next,
}

pub struct Fields<'a> {
    pub named: bool,
    pub all: Vec<Field<'a>>,
}

pub struct Field<'a> {
    pub member: Member,
    pub ty: &'a Type,
    pub attrs: FieldAttrs,
    /// Its position among all the fields of the type, those of other variants included.
    pub number: usize,
}

impl<'a> Container<'a> {
    pub fn new(input: &'a DeriveInput, errors: &mut Errors) -> Self {
        let attrs = ContainerAttrs::parse(&input.attrs, errors);
        let mut numbers = 0..;
        let body = match &input.data {
            Data::Struct(data) => Body::Struct(Fields::new(&data.fields, &mut numbers, errors)),
            Data::Enum(data) => {
                let mut variants = Vec::new();
                for variant in &data.variants {
                    variants.push(Variant::new(variant, variants.last(), &mut numbers, errors));
                }
                Body::Enum(variants)
            }
            Data::Union(data) => {
                let message = "a union does not record which field it holds; use an enum";
                errors.add(data.union_token.span, message);
                Body::Enum(Vec::new())
            }
        };
        let reprs = (input.attrs.iter().filter(|attr| attr.path().is_ident("repr")))
            .filter_map(|attr| attr.parse_args::<TokenStream>().ok())
            .flat_map(words)
            .collect();
        Self { ident: &input.ident, generics: &input.generics, attrs, reprs, body }
    }

    pub fn name(&self) -> String {
        self.ident.unraw().to_string()
    }

    /// The fields of the struct, or of each variant.
    pub fn field_lists(&self) -> Vec<&Fields<'a>> {
        match &self.body {
            Body::Struct(fields) => vec![fields],
            Body::Enum(variants) => variants.iter().map(|variant| &variant.fields).collect(),
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field<'a>> {
        self.field_lists().into_iter().flat_map(|fields| &fields.all)
    }

    /// Whether the type of `field` names this one, which is then recursive.
    pub fn is_held_by(&self, field: &Field<'_>) -> bool {
        tokens::mentions(field.ty, |ident| ident == "Self" || ident == self.ident)
    }

    /// Whether it is `repr(packed)`, so that its fields cannot be borrowed.
    pub fn is_unaligned(&self) -> bool {
        self.reprs.iter().any(|repr| repr == "packed")
    }

    /// The integer type of an enum's discriminants, if one is named.
    pub fn discriminant_type(&self) -> Option<&Ident> {
        self.reprs.iter().find(|repr| repr.to_string().starts_with(['u', 'i']))
    }
}

/// The identifiers in `tokens`, also those that a macro has wrapped in a group.
fn words(tokens: TokenStream) -> Vec<Ident> {
    let words_of = |token| match token {
        TokenTree::Ident(word) => vec![word],
        TokenTree::Group(group) => words(group.stream()),
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(words_of).collect()
}

impl<'a> Variant<'a> {
    fn new(
        variant: &'a syn::Variant,
        previous: Option<&Self>,
        numbers: &mut impl Iterator<Item = usize>,
        errors: &mut Errors,
    ) -> Self {
        let attrs = VariantAttrs::parse(&variant.attrs, errors);
        let (tag, tag_span) = match (&attrs.tag, &variant.discriminant) {
            (Some(tag), _) => (Tag::new(tag.value.clone(), Tag::Attribute), tag.value.span()),
            (None, Some((_, value))) => {
                (Tag::new(value.to_token_stream(), Tag::Discriminant), value.span())
            }
            (None, None) => match previous.map(|previous| &previous.tag) {
                None => (Tag::Known(0), variant.ident.span()),
                Some(Tag::Known(tag)) => (Tag::Known(tag.saturating_add(1)), variant.ident.span()),
                Some(_) => (Tag::Next, variant.ident.span()),
            },
        };
        let fields = Fields::new(&variant.fields, numbers, errors);
        Self { ident: &variant.ident, attrs, tag, tag_span, fields }
    }

    /// Its name in the schema.
    pub fn name(&self) -> LitStr {
        stored_name(self.attrs.rename.as_ref(), self.ident)
    }
}

impl Tag {
    fn new(value: TokenStream, unknown: fn(TokenStream) -> Self) -> Self {
        let literal = syn::parse2::<LitInt>(value.clone()).and_then(|int| int.base10_parse());
        literal.map_or_else(|_| unknown(value), Self::Known)
    }
}

fn stored_name(rename: Option<&Given<LitStr>>, ident: &Ident) -> LitStr {
    let own = || LitStr::new(&ident.unraw().to_string(), ident.span());
    rename.map_or_else(own, |rename| rename.value.clone())
}

impl<'a> Fields<'a> {
    fn new(
        fields: &'a syn::Fields,
        numbers: &mut impl Iterator<Item = usize>,
        errors: &mut Errors,
    ) -> Self {
        let all = (fields.iter().zip(fields.members()).zip(numbers))
            .map(|((field, member), number)| {
                let attrs = FieldAttrs::parse(&field.attrs, errors);
                Field { member, ty: &field.ty, attrs, number }
            })
            .collect();
        Self { named: matches!(fields, syn::Fields::Named(_)), all }
    }

    /// The fields that have bytes.
    pub fn stored(&self) -> impl Iterator<Item = &Field<'a>> + Clone {
        self.all.iter().filter(|field| !field.is_skipped())
    }

    /// The one unnamed field, which the schema has in place of a tuple around it.
    pub fn newtype(&self) -> Option<&Field<'a>> {
        let mut stored = self.stored();
        stored.next().filter(|_| !self.named && stored.next().is_none())
    }
}

impl Field<'_> {
    pub fn is_skipped(&self) -> bool {
        self.attrs.skip.is_some()
    }

    /// Its name in the schema, if it has one.
    pub fn name(&self) -> Option<LitStr> {
        match &self.member {
            Member::Named(ident) => Some(stored_name(self.attrs.rename.as_ref(), ident)),
            Member::Unnamed(_) => None,
        }
    }

    /// Whether it is decoded by its type's own impl.
    pub fn is_native(&self) -> bool {
        !self.is_skipped() && self.attrs.encoding.is_none()
    }

    /// Whether its type must have a `Schema`, which one behind an adapter need not.
    pub fn needs_schema(&self) -> bool {
        let encoding = self.attrs.encoding.as_ref().map(|encoding| &encoding.value);
        self.attrs.finite.is_some() || matches!(encoding, None | Some(Encoding::Sorted))
    }

    /// Whether it can be decoded only from a `'static` input.
    pub fn borrows_for_ever(&self) -> bool {
        self.is_native() && tokens::find_held(self.ty, tokens::is_static_reference).is_some()
    }
}
