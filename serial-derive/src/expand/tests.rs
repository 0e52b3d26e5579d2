//! Nothing in the user's scope can capture a name in generated code.
//!
//! Calls are checked in the source of the derives, which covers every branch. Names need their
//! surroundings, so they are checked in the expansions of types that use every attribute.

use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::quote;

use super::Derive;

/// The steps of `Probe`, which says why they are safe.
const PROBE_METHODS: [&str; 3] = ["__serial_settle", "__serial_open", "__serial_finish"];

const KEYWORDS: &str = "_ as break const else false fn for if impl let loop match mut pub raw \
                        return self Self static struct true type unsafe use where";

/// Each token as text. A group is its opening bracket, and `::`, `..`, `->` and `=>` are one each.
fn words(tokens: &TokenStream) -> Vec<(String, Option<TokenStream>)> {
    let (mut words, mut is_joined) = (Vec::<(String, _)>::new(), false);
    for token in tokens.clone() {
        let (text, inner) = match &token {
            TokenTree::Group(group) => {
                let bracket = match group.delimiter() {
                    Delimiter::Brace => "{",
                    Delimiter::Bracket => "[",
                    Delimiter::Parenthesis | Delimiter::None => "(",
                };
                (bracket.into(), Some(group.stream()))
            }
            token => (token.to_string(), None),
        };
        match words.last_mut() {
            Some((last, _))
                if is_joined && ["::", "..", "->", "=>"].contains(&&*format!("{last}{text}")) =>
            {
                last.push_str(&text);
            }
            _ => words.push((text, inner)),
        }
        is_joined = matches!(token, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
    }
    words
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && !KEYWORDS.split_whitespace().any(|keyword| keyword == word)
}

/// The method calls in `code`, and the macros that it calls by a bare name.
fn capturable_calls(code: &TokenStream) -> Vec<String> {
    let words = words(code);
    let text: Vec<_> = words.iter().map(|(text, _)| text.as_str()).collect();
    let own = (0..text.len()).filter_map(|at| match text[at..] {
        [".", name, "(" | "::", ..] | [".", "#", name, "(" | "::", ..] => {
            (is_name(name) && !PROBE_METHODS.contains(&name)).then(|| format!(".{name}()"))
        }
        [name, "!", "(" | "[" | "{", ..] => {
            (is_name(name) && !text[..at].ends_with(&["::"])).then(|| format!("{name}!"))
        }
        _ => None,
    });
    own.chain(words.iter().flat_map(|(_, inner)| inner).flat_map(capturable_calls)).collect()
}

/// The bodies of `quote!` and its relatives in `source`.
fn quoted(source: &TokenStream) -> Vec<TokenStream> {
    let words = words(source);
    let mut bodies = Vec::new();
    for (at, (_, inner)) in words.iter().enumerate() {
        let Some(inner) = inner else { continue };
        match &words[..at] {
            [.., (name, _), (mark, _)] if name.contains("quote") && mark == "!" => {
                let mut tokens = inner.clone().into_iter();
                if name.ends_with("spanned") {
                    tokens.find(|token| token.to_string() == ">");
                }
                bodies.push(tokens.collect());
            }
            _ => bodies.extend(quoted(inner)),
        }
    }
    bodies
}

fn quoted_under(path: &Path) -> Vec<TokenStream> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| quoted_under(&entry.unwrap().path())).collect(),
        Err(_) if path.ends_with("tests.rs") => Vec::new(),
        Err(_) => quoted(&fs::read_to_string(path).unwrap().parse().unwrap()),
    }
}

/// The names that `code` looks up in the user's scope or on the user's types, and that are neither
/// reserved nor from the input, where all start with `user`.
fn capturable_names(code: &TokenStream) -> Vec<String> {
    let is_users = |name: &str| name.to_lowercase().starts_with("user");
    let words = words(code);
    let text: Vec<_> = words.iter().map(|(text, _)| text.as_str()).collect();
    let mut found = Vec::new();
    for (at, &name) in text.iter().enumerate() {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let is_safe = match before {
            _ if !is_name(name) || is_users(name) => true,
            [.., "use", "::"] => name == "serial",
            [.., owner, "::"] if *owner == "Self" || is_users(owner) || ends_with_type(before) => {
                name.to_lowercase().starts_with("__serial_")
            }
            [.., "::" | "fn" | "type" | "'"] => true,
            // A field of a literal, or an associated constant.
            _ => name.starts_with("__") || after.starts_with(&[":"]),
        };
        found.extend((!is_safe).then(|| name.to_owned()));
        // The compiler refuses a macro that has the name of a built-in attribute.
        if let Some(inner) = words[at].1.as_ref().filter(|_| !before.ends_with(&["#"])) {
            found.extend(capturable_names(inner));
        }
    }
    found
}

/// Whether `text` ends with `<Type>::`, with no trait, for a type that is not the library's.
fn ends_with_type(text: &[&str]) -> bool {
    let [text @ .., ">", "::"] = text else { return false };
    let mut depth = 0;
    for (at, &word) in text.iter().enumerate().rev() {
        match (word, depth) {
            ("as", 0) => return false,
            ("<", 0) => {
                let is_ours = ["__serial", "__private", "*"].contains(&text[at + 1]);
                return !is_ours && !text[..at].ends_with(&["::"]);
            }
            ("<", _) => depth -= 1,
            (">", _) => depth += 1,
            _ => {}
        }
    }
    false
}

#[test]
fn no_call_goes_by_method_syntax_and_no_macro_by_a_bare_name() {
    let bodies = quoted_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert!(bodies.len() > 300);
    assert_eq!(Vec::from_iter(bodies.iter().flat_map(capturable_calls)), [""; 0]);
}

#[test]
fn no_name_is_looked_up_in_the_users_scope() {
    let types = quote! {
        #[serial(validate = user_check, removed("a"), moved(from = "b", to = "user0.c"))]
        #[serial(migrate(from = UserOld, before = 2))]
        struct User<'user, UserT, const USER_N: UserSize> {
            #[serial(default, alias = "d", migrate(from = UserOld, with = user_convert))]
            user0: UserList<UserT>,
            #[serial(default = user_default(), merge = user_merge)]
            user1: UserInt,
            #[serial(max_len = USER_N, finite, sorted)]
            user2: &'user UserMap,
            #[serial(skip)]
            user3: UserT,
            #[serial(skip, default = user_default())]
            user4: UserInt,
            #[serial(with = UserAdapter, default)]
            user5: UserInt,
            #[serial(range(min = 0, max = USER_N))]
            user6: UserInt,
        };
        #[serial(plain)] #[repr(C)] struct User(UserInt, #[deprecated] UserInt);
        #[repr(packed)] #[serial(validate = user_check)] struct User(UserInt, UserInt);
        #[serial(with = UserAdapter, validate = user_check)] struct User(UserInt);
        #[serial(serde)] struct User(UserInt);
        #[serial(remote = UserOther)] enum User { User0(UserInt), #[serial(skip)] User1 };
        #[serial(bit_packed, validate = user_check)]
        struct User {
            #[serial(range(min = 0, max = 9))]
            user0: UserInt,
            #[serial(quantize(min = 0.0, max = 1.0, bits = 4))]
            user1: UserFloat,
        };
        #[serial(bit_packed)] enum User { User0(UserInt), User1, #[serial(skip)] User2 };
        enum User { User0 = USER_TAG, #[serial(other)] User1 };
        #[serial(validate = user_check)] enum User { User0(UserInt), User1 { user0: UserInt } };
        enum User { User0(UserInt, UserInt), #[serial(migrate(from = UserOld))] User1 }
    };
    let fields = vec![quote!(UserInt); 40];
    let wide = quote!(enum User { User0(#(#fields),*), User1 });
    let types = Vec::from_iter(types);
    let types = types.split(|token| token.to_string() == ";").map(|tokens| match tokens.last() {
        Some(TokenTree::Group(body)) if body.delimiter() == Delimiter::Brace => quote!(#(#tokens)*),
        _ => quote!(#(#tokens)*;),
    });
    for ty in types.chain([wide]) {
        for derive in [Derive::Schema, Derive::Serialize, Derive::Deserialize, Derive::Delta] {
            let code = crate::derive(derive, ty.clone());
            let is_refused = code.to_string().contains("compile_error");
            if is_refused && derive == Derive::Delta {
                continue;
            }
            assert!(!is_refused, "{code}");
            assert_eq!(capturable_names(&code), [""; 0], "in {ty}");
            assert_eq!(capturable_calls(&code), [""; 0], "in {ty}");
        }
    }
}

#[test]
fn the_checks_find_each_kind_of_capture() {
    let source =
        "fn f() { a.b(); quote_spanned!(c.span()=> { x.m(); #y.#n(); z.o::<T>(); vec![] }) }";
    let calls = capturable_calls(&quoted(&source.parse().unwrap())[0]);
    assert_eq!(calls, [".m()", ".n()", ".o()", "vec!"]);

    let code = quote!(Ok(<User<UserT>>::new(), Self::default(), User::SIZE, __value as usize));
    assert_eq!(capturable_names(&code), ["Ok", "new", "default", "SIZE", "usize"]);
}
