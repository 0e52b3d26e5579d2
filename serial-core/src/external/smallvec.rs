use smallvec::SmallVec;

use super::list::list;
use crate::packet::delta::opened_list;
use crate::traits::list::{List, like_vec};

impl<T, const N: usize> List for SmallVec<[T; N]> {
    like_vec!(try_reserve_exact);
}

list!([T, const N: usize] SmallVec<[T; N]> where [], inline = N, |_reader| SmallVec::new());
opened_list!([T, const N: usize] SmallVec<[T; N]>);
crate::with::shaped::like_each!([const N: usize, const ANY: usize,] SmallVec<[A; ANY]> => SmallVec<[T; N]>);
crate::packet::delta::method::opens!([const ANY: usize,] SmallVec<[A; ANY]>);
