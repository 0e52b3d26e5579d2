use smallvec::SmallVec;

super::list::list!([T, const N: usize] SmallVec<[T; N]> where [], inline = N, |_reader| SmallVec::new());
