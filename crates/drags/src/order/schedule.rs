//! Which strongly connected component is the head of which subdrag.
//!
//! Taking a head away splits the rest into connected components, and finding those afresh each time would
//! be quadratic. But the order in which the heads go does not depend on the splits. So they are first put in
//! that order, and then put back last to first, which only ever unites components.

use std::convert::Infallible;

use osier_graph_core::{Congruence, Graph, NodeId, NodeSet};

/// The heads are numbered in the order in which they go, so each is before those of its subdrags.
pub(super) struct Schedule {
    /// The vertices of all heads, each head's depth first, and where each head starts and ends.
    vertices: Vec<NodeId>,
    bounds: Vec<usize>,
    /// For each vertex, its head and its place in that.
    pub(super) places: Vec<(u32, u32)>,
    /// For each head, the number of heads in its subdrag.
    pub(super) sizes: Vec<usize>,
    /// For each head, the heads of its subdrags, and its number in a preorder that takes them as listed.
    children: Vec<Vec<usize>>,
    numbers: Vec<usize>,
}

impl Schedule {
    /// The graph must have a root, and be clean.
    pub(super) fn new(graph: &Graph) -> Self {
        let places = vec![(0, 0); graph.node_count()];
        let mut schedule = Self {
            vertices: Vec::new(),
            bounds: vec![0],
            places,
            sizes: Vec::new(),
            children: Vec::new(),
            numbers: Vec::new(),
        };
        schedule.order_heads(graph);
        schedule.nest(graph);
        schedule
    }

    pub(super) fn vertices(&self, head: usize) -> &[NodeId] {
        &self.vertices[self.bounds[head]..self.bounds[head + 1]]
    }

    /// The head of the subdrag of `head` that holds `vertex`.
    pub(super) fn subdrag_holding(&self, head: usize, vertex: NodeId) -> usize {
        let (children, number) =
            (&self.children[head], self.numbers[self.places[vertex.index()].0 as usize]);
        children[children.partition_point(|&child| self.numbers[child] <= number) - 1]
    }

    /// The edges out of a head become the first roots, so the components that they set free go next.
    fn order_heads(&mut self, graph: &Graph) {
        let mut components: Vec<_> = graph.nodes().collect();
        if !graph.is_acyclic() {
            graph.components().iter().for_each(|members| {
                members.iter().for_each(|member| components[member.index()] = members[0])
            });
        }
        let component = |vertex: NodeId| components[vertex.index()];
        let outward = |vertex: NodeId| {
            graph
                .successors(vertex)
                .iter()
                .copied()
                .filter(move |&next| component(next) != component(vertex))
        };
        let mut waiting = vec![0u32; graph.node_count()];
        graph.nodes().flat_map(outward).for_each(|target| waiting[component(target).index()] += 1);

        let (mut entries, mut free, mut queued, mut placed) =
            (graph.roots().to_vec(), Vec::new(), NodeSet::new(), NodeSet::new());
        loop {
            entries.retain(|&entry| {
                waiting[component(entry).index()] == 0 && queued.insert(component(entry))
            });
            free.extend(entries.drain(..).rev());
            let Some(entry) = free.pop() else { return };
            let (head, first, mut pending) =
                (self.bounds.len() - 1, self.vertices.len(), vec![entry]);
            while let Some(vertex) = pending.pop() {
                if component(vertex) == component(entry) && placed.insert(vertex) {
                    self.places[vertex.index()] =
                        (head as u32, (self.vertices.len() - first) as u32);
                    self.vertices.push(vertex);
                    pending.extend(graph.successors(vertex).iter().rev());
                    entries.extend(outward(vertex));
                }
            }
            self.bounds.push(self.vertices.len());
            entries.iter().for_each(|&entry| waiting[component(entry).index()] -= 1);
        }
    }

    fn nest(&mut self, graph: &Graph) {
        let count = self.bounds.len() - 1;
        // Each connected component knows its first head.
        let mut components = Congruence::new(0..count);
        (self.sizes, self.children, self.numbers) =
            (vec![1; count], vec![Vec::new(); count], vec![0; count]);
        for head in (0..count).rev() {
            let edges = self.vertices[self.bounds[head]..self.bounds[head + 1]]
                .iter()
                .flat_map(|&vertex| graph.successors(vertex));
            // Only the whole drag can have a part that its head does not touch.
            for target in edges.chain(graph.roots().iter().filter(|_| head == 0)) {
                let Ok(()) = components.unite(
                    head,
                    self.places[target.index()].0 as usize,
                    |_, &child, _| {
                        self.children[head].push(child);
                        self.sizes[head] += self.sizes[child];
                        Ok::<_, Infallible>(head)
                    },
                );
            }
        }
        for head in 0..count {
            let mut next = self.numbers[head] + 1;
            for &child in &self.children[head] {
                self.numbers[child] = next;
                next += self.sizes[child];
            }
        }
    }
}
