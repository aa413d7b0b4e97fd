//! Sample times along a path.

/// Spans, each cut into even steps. Nodes are the samples where spans meet.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    durations: Vec<f64>,
    /// The sample at each node, the closing node of a loop included.
    nodes: Vec<usize>,
    pub closed: bool,
}

impl Grid {
    /// Takes each span's duration and number of steps, which must be at least 3.
    pub fn new(spans: impl IntoIterator<Item = (f64, usize)>, closed: bool) -> Self {
        let (mut durations, mut nodes) = (Vec::new(), vec![0]);
        for (duration, steps) in spans {
            nodes.push(nodes[durations.len()] + steps);
            durations.push(duration);
        }
        Self { durations, nodes, closed }
    }

    pub fn spans(&self) -> usize {
        self.durations.len()
    }

    /// The number of distinct samples: a loop's closing sample is its first.
    pub fn samples(&self) -> usize {
        self.nodes[self.spans()] + usize::from(!self.closed)
    }

    /// The number of distinct nodes.
    pub fn nodes(&self) -> usize {
        self.spans() + usize::from(!self.closed)
    }

    /// The sample at a node. It equals [`Self::samples`] for a loop's closing node.
    pub fn node(&self, node: usize) -> usize {
        self.nodes[node]
    }

    pub fn steps(&self, span: usize) -> usize {
        self.nodes[span + 1] - self.nodes[span]
    }

    pub fn duration(&self, span: usize) -> f64 {
        self.durations[span]
    }

    pub fn step_duration(&self, span: usize) -> f64 {
        self.durations[span] / self.steps(span) as f64
    }

    /// The span and fraction of it of every distinct sample.
    pub fn places(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let end = (!self.closed).then(|| (self.spans() - 1, 1.0));
        (0..self.spans())
            .flat_map(|span| {
                let steps = self.steps(span);
                (0..steps).map(move |step| (span, step as f64 / steps as f64))
            })
            .chain(end)
    }
}
