use arrayvec::{ArrayString, ArrayVec};

super::list::list!([T, const N: usize] ArrayVec<T, N>, capacity = N);
super::text::text!([const N: usize] ArrayString<N>, try_push_str);
