//! A type as the derives see it: its syntax joined with its attributes.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Generics, Ident, LitInt, LitStr, Member, Type};

use crate::attr::{ContainerAttrs, Encoding, FieldAttrs, Given, Migration, VariantAttrs};
use crate::errors::Errors;
use crate::{prepare, tokens};

pub struct Container<'a> {
    pub ident: &'a Ident,
    pub generics: &'a Generics,
    pub attrs: ContainerAttrs,
    /// The words inside `#[repr(..)]`.
    reprs: Vec<Ident>,
    pub body: Body<'a>,
    /// The variants with `skip`, which are not in the body.
    pub skipped_variants: Vec<&'a Ident>,
    /// See [`prepare::silenced_lints`].
    pub silenced_lints: Vec<Ident>,
    pub has_deprecated_part: bool,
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

#[derive(Clone)]
pub enum Tag {
    Known(i128),
    /// So many `steps` above a number that only the compiler can work out.
    Computed {
        base: TagBase,
        steps: i128,
    },
}

/// The value of a discriminant or of `#[serial(tag = ..)]`.
#[derive(Clone)]
pub struct TagBase {
    pub value: TokenStream,
    pub is_discriminant: bool,
    /// That of its variant.
    pub position: usize,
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
    /// Whether the numbers of its `range` or `quantize` depend on the type's parameters.
    pub has_generic_encoding: bool,
    /// The same for its `max_len`.
    pub has_generic_max_len: bool,
}

impl<'a> Container<'a> {
    pub fn new(input: &'a DeriveInput, errors: &mut Errors) -> Self {
        let attrs = ContainerAttrs::parse(&input.attrs, errors);
        let (mut numbers, mut skipped_variants) = (0.., Vec::new());
        let generics = &input.generics;
        let body = match &input.data {
            Data::Struct(data) => {
                Body::Struct(Fields::new(&data.fields, generics, &mut numbers, errors))
            }
            Data::Enum(data) => {
                let (mut variants, mut next_tag) = (Vec::new(), Tag::Known(0));
                for (position, syntax) in data.variants.iter().enumerate() {
                    let mut numbers_after = numbers.clone();
                    let mut variant = Variant::new(syntax, generics, &mut numbers_after, errors);
                    variant.set_tag(syntax, position, next_tag);
                    next_tag = variant.tag.next();
                    if variant.attrs.skip.is_some() {
                        variant.check_skipped(errors);
                        skipped_variants.push(variant.ident);
                    } else {
                        variants.push(variant);
                        numbers = numbers_after;
                    }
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
        let silenced_lints = prepare::silenced_lints(input);
        Self {
            ident: &input.ident,
            generics,
            attrs,
            reprs,
            body,
            skipped_variants,
            silenced_lints,
            has_deprecated_part: prepare::has_deprecated_part(input),
        }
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

    /// The `migrate` attributes whose functions give the whole type: its own, and its variants'.
    pub fn migrations(&self) -> impl Iterator<Item = &Migration> {
        let variants = if let Body::Enum(variants) = &self.body { &variants[..] } else { &[] };
        self.attrs.migrations.iter().chain(variants.iter().flat_map(|it| &it.attrs.migrations))
    }

    /// Whether the type of `field` names this one, which is then recursive.
    pub fn is_held_by(&self, field: &Field<'_>) -> bool {
        tokens::names_type(field.ty, self.ident)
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
        generics: &Generics,
        numbers: &mut impl Iterator<Item = usize>,
        errors: &mut Errors,
    ) -> Self {
        let attrs = VariantAttrs::parse(&variant.attrs, errors);
        let fields = Fields::new(&variant.fields, generics, numbers, errors);
        let ident = &variant.ident;
        Self { ident, attrs, tag: Tag::Known(0), tag_span: ident.span(), fields }
    }

    /// Gives it the tag that it states, or else the `next` one.
    fn set_tag(&mut self, variant: &syn::Variant, position: usize, next: Tag) {
        let (value, is_discriminant) = match (&self.attrs.tag, &variant.discriminant) {
            (Some(tag), _) => (tag.value.clone(), false),
            (None, Some((_, value))) => (value.to_token_stream(), true),
            (None, None) => return self.tag = next,
        };
        self.tag_span = value.span();
        self.tag = match syn::parse2::<LitInt>(value.clone()).and_then(|int| int.base10_parse()) {
            Ok(tag) => Tag::Known(tag),
            Err(_) => {
                Tag::Computed { base: TagBase { value, is_discriminant, position }, steps: 0 }
            }
        };
    }

    /// No other rule sees a skipped variant.
    fn check_skipped(&self, errors: &mut Errors) {
        let VariantAttrs { rename, aliases, other, removed, .. } = &self.attrs;
        let names = aliases.iter().chain(removed).map(LitStr::span);
        for span in
            names.chain(rename.iter().map(|it| it.span)).chain(other.iter().map(|it| it.span))
        {
            errors.add(span, "a skipped variant is not stored; remove this or `skip`");
        }
    }

    /// Its name in the schema.
    pub fn name(&self) -> LitStr {
        stored_name(self.attrs.rename.as_ref(), self.ident)
    }
}

impl Tag {
    fn next(&self) -> Self {
        match self {
            Self::Known(tag) => Self::Known(tag.saturating_add(1)),
            Self::Computed { base, steps } => {
                Self::Computed { base: base.clone(), steps: steps + 1 }
            }
        }
    }
}

fn stored_name(rename: Option<&Given<LitStr>>, ident: &Ident) -> LitStr {
    let own = || LitStr::new(&ident.unraw().to_string(), ident.span());
    rename.map_or_else(own, |rename| rename.value.clone())
}

impl<'a> Fields<'a> {
    fn new(
        fields: &'a syn::Fields,
        generics: &Generics,
        numbers: &mut impl Iterator<Item = usize>,
        errors: &mut Errors,
    ) -> Self {
        let all = (fields.iter().zip(fields.members()).zip(numbers))
            .map(|((field, member), number)| {
                let attrs = FieldAttrs::parse(&field.attrs, errors);
                // At the place of the user's field, the position of a deprecated one draws a warning.
                let member = match member {
                    Member::Unnamed(position) => Member::from(position.index as usize),
                    named => named,
                };
                let is_generic = |number| tokens::needs_parameters(generics, number);
                let has_generic_encoding = match attrs.encoding.as_ref().map(|it| &it.value) {
                    Some(Encoding::Range { min, max }) => [min, max].into_iter().any(is_generic),
                    Some(Encoding::Quantize { min, max, bits }) => {
                        [min, max, bits].into_iter().any(is_generic)
                    }
                    _ => false,
                };
                // A const parameter alone is a const argument.
                let has_generic_max_len = (attrs.max_len.as_ref()).is_some_and(|max| {
                    is_generic(&max.value) && syn::parse2::<Ident>(max.value.clone()).is_err()
                });
                Field {
                    member,
                    ty: &field.ty,
                    attrs,
                    number,
                    has_generic_encoding,
                    has_generic_max_len,
                }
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
