//! How the parts of a net refer to one another.

macro_rules! identifiers {
    ($($id:ident $part:literal,)*) => {$(
        #[doc = concat!("The rank of ", $part, " in its net, from 0.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl $id {
            /// The rank, to index a list.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

identifiers! {
    ConstantId "a constant",
    VariableId "a variable",
    PlaceId "a place",
    TransitionId "a transition",
    SystemId "a linear system",
    ObserverId "an observer",
}
