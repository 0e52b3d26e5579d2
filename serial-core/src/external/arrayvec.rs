use arrayvec::{ArrayString, ArrayVec};

use super::list::list;
use crate::packet::delta::opened_list;
use crate::traits::list::{List, like_vec};

impl<T, const N: usize> List for ArrayVec<T, N> {
    const MAX_LEN: Option<usize> = Some(N);

    like_vec!();
}

list!([T, const N: usize] ArrayVec<T, N>, capacity = N);
opened_list!([T, const N: usize] ArrayVec<T, N>);
super::text::text!([const N: usize] ArrayString<N>, try_push_str);
crate::with::shaped::like_each!([const N: usize, const ANY: usize,] ArrayVec<A, ANY> => ArrayVec<T, N>);
crate::packet::delta::method::opens!([const ANY: usize,] ArrayVec<A, ANY>);
