//! A segment tree that finds the first of a row of values to pass a test.

/// Each node holds the greatest value below it.
pub(super) struct Summaries<T> {
    /// The root is node 1, and the second half is the row.
    nodes: Vec<T>,
}

impl<T: Copy + Ord> Summaries<T> {
    /// A row of at least `length` copies of `value`.
    pub fn new(length: usize, value: T) -> Summaries<T> {
        Summaries { nodes: vec![value; 2 * length.next_power_of_two()] }
    }

    pub fn set(&mut self, index: usize, value: T) {
        let mut node = self.nodes.len() / 2 + index;
        self.nodes[node] = value;
        while node > 1 {
            node /= 2;
            self.nodes[node] = self.nodes[2 * node].max(self.nodes[2 * node + 1]);
        }
    }

    /// The first index from `start` on whose value is at least `least`.
    pub fn first(&self, start: usize, least: T) -> Option<usize> {
        let row = self.nodes.len() / 2;
        let mut node = row + start;
        while *self.nodes.get(node)? < least {
            // Up to the highest node that begins just after this one.
            node = (node + 1) >> (node + 1).trailing_zeros();
            if node == 1 {
                return None;
            }
        }
        while node < row {
            node = 2 * node + usize::from(self.nodes[2 * node] < least);
        }
        Some(node - row)
    }
}
