//! A curve as samples on a terrain, which the solver moves a few spans at a time.

use std::ops::{Add, Mul};

use bevy::math::DVec3;

use super::constraints::Displacements;
use super::contacts::{Avoidance, Guard};
use super::objective::{Hold, Objective};
use super::solver::{Barrier, Contact, Effort, SolverReport, minimise};
use crate::geometry::{Site, Terrain};
use crate::math::Grid;
use crate::spline::{Energy, Span};

/// The curve as it would be with nothing in its way.
#[derive(Clone, Debug)]
pub(crate) struct FreeCurve {
    pub spans: Vec<Span>,
    pub ties: Vec<Tie>,
    pub closed: bool,
    pub energy: Energy,
}

/// What a constrained curve keeps of the free one at a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tie {
    /// The stiffness with which it is drawn to its place. `None` if it must stay there.
    pub spring: Option<f64>,
    pub keeps_velocity: bool,
}

impl Tie {
    pub(super) fn hold<const N: usize>(self) -> Hold<N> {
        Hold { spring: self.spring, velocity: self.keeps_velocity.then_some([0.0; N]) }
    }
}

/// The samples of one span, both ends included.
#[derive(Clone, Debug)]
pub(crate) struct Strand {
    pub(super) sites: Vec<Site>,
    pub(super) free: Vec<DVec3>,
    /// A factor on the margin kept from obstacles, raised when the finished curve came too near.
    pub(super) widening: f64,
    /// Its [`Self::reach`] when other ways round were last tried.
    pub(super) searched_reach: f64,
}

impl Strand {
    pub(super) fn steps(&self) -> usize {
        self.sites.len() - 1
    }

    pub(super) fn displacement(&self, sample: usize) -> DVec3 {
        self.sites[sample].foot - self.free[sample]
    }

    /// How far it strays from the free curve.
    pub(super) fn reach(&self) -> f64 {
        (0..=self.steps()).fold(0.0, |reach, sample| self.displacement(sample).length().max(reach))
    }

    pub(super) fn length(&self) -> f64 {
        length_of(&self.sites)
    }

    /// The displacement at a fraction of the span.
    pub(super) fn displacement_at(&self, u: f64) -> DVec3 {
        let stencil = Stencil::at(u * self.steps() as f64, self.steps());
        stencil.value(|sample| self.displacement(sample))
    }

    pub(super) fn site_near(&self, u: f64) -> &Site {
        &self.sites[(u * self.steps() as f64).round() as usize]
    }
}

pub(super) fn length_of(sites: &[Site]) -> f64 {
    sites.windows(2).map(|pair| pair[0].foot.distance(pair[1].foot)).sum()
}

/// The cubic through four neighbouring samples of a span, at one place.
#[derive(Clone, Copy)]
pub(super) struct Stencil {
    pub first: usize,
    x: f64,
}

impl Stencil {
    /// `at` counts samples from the span's start.
    pub fn at(at: f64, steps: usize) -> Self {
        Self::in_step(at as usize, at, steps)
    }

    pub fn in_step(step: usize, at: f64, steps: usize) -> Self {
        let first = step.saturating_sub(1).min(steps - 3);
        Self { first, x: at - first as f64 }
    }

    pub fn weights(self) -> [f64; 4] {
        let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|node| self.x - node);
        [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0]
    }

    pub fn value<V: Add<Output = V> + Mul<f64, Output = V>>(self, sample: impl Fn(usize) -> V) -> V {
        self.blend(self.weights(), sample)
    }

    /// The derivative per sample.
    pub fn slope<V: Add<Output = V> + Mul<f64, Output = V>>(self, sample: impl Fn(usize) -> V) -> V {
        let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|node| self.x - node);
        let pairs = |p: f64, q: f64, r: f64| p * q + q * r + r * p;
        self.blend([-pairs(b, c, d) / 6.0, pairs(a, c, d) / 2.0, -pairs(a, b, d) / 2.0, pairs(a, b, c) / 6.0], sample)
    }

    fn blend<V: Add<Output = V> + Mul<f64, Output = V>>(
        self,
        [a, b, c, d]: [f64; 4],
        sample: impl Fn(usize) -> V,
    ) -> V {
        sample(self.first) * a + sample(self.first + 1) * b + sample(self.first + 2) * c + sample(self.first + 3) * d
    }
}

/// A run of spans, which may cross a loop's seam.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub first: usize,
    pub count: usize,
}

/// How the ends of a run are held while it is relaxed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ends {
    /// In line with the spans beyond.
    Clamped,
    Hinged,
}

#[derive(Clone)]
pub(crate) struct Course<'a> {
    pub(super) free: &'a FreeCurve,
    pub(super) terrain: &'a Terrain,
    pub(super) strands: Vec<Strand>,
    /// Nodes on springs that are kept where they are for the moment.
    pub(super) anchors: Vec<usize>,
    pub report: SolverReport,
}

impl<'a> Course<'a> {
    /// The free curve itself, coarsely sampled. On a surface it is yet to be laid.
    pub fn new(free: &'a FreeCurve, terrain: &'a Terrain) -> Self {
        let normal = terrain.plane().unwrap_or_default();
        let strand = |span: &Span| {
            let free = sample(span, 4);
            let sites = free.iter().map(|&foot| Site { foot, normal, ..Site::default() }).collect();
            Strand { sites, free, widening: 1.0, searched_reach: 0.0 }
        };
        Self {
            free,
            terrain,
            strands: free.spans.iter().map(strand).collect(),
            anchors: Vec::new(),
            report: SolverReport::default(),
        }
    }

    pub(super) fn whole(&self) -> Run {
        Run { first: 0, count: self.strands.len() }
    }

    pub(super) fn spans(&self, run: Run) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let count = self.strands.len();
        (run.first..run.first + run.count).map(move |span| span % count)
    }

    /// The run with `extra` more spans on each side.
    pub(super) fn around(&self, run: Run, extra: usize) -> Run {
        let count = self.strands.len();
        if !self.free.closed {
            let first = run.first.saturating_sub(extra);
            return Run { first, count: (run.first + run.count + extra).min(count) - first };
        }
        let wider = run.count + 2 * extra;
        if wider >= count { self.whole() } else { Run { first: (run.first + count - extra) % count, count: wider } }
    }

    pub(super) fn grid(&self, run: Run) -> Grid {
        let spans = self.spans(run).map(|span| (self.free.spans[span].duration, self.strands[span].steps()));
        Grid::new(spans, self.free.closed && run.count == self.strands.len())
    }

    pub(super) fn save(&self, run: Run) -> Vec<Strand> {
        self.spans(run).map(|span| self.strands[span].clone()).collect()
    }

    pub(super) fn restore(&mut self, run: Run, saved: &[Strand]) {
        self.spans(run).zip(saved).for_each(|(span, strand)| self.strands[span].clone_from(strand));
    }

    pub(super) fn set_sites(&mut self, span: usize, sites: Vec<Site>) {
        let strand = &mut self.strands[span];
        if sites.len() != strand.free.len() {
            strand.free = sample(&self.free.spans[span], sites.len() - 1);
        }
        strand.sites = sites;
    }

    /// The same span in another number of steps.
    pub(super) fn resampled(&self, span: usize, strand: &Strand, steps: usize) -> Strand {
        let free = sample(&self.free.spans[span], steps);
        let site = |(step, &free): (usize, &DVec3)| {
            let u = step as f64 / steps as f64;
            let near = strand.site_near(u);
            let is_sample = (step * strand.steps()).is_multiple_of(steps) && self.terrain.is_surface();
            if is_sample {
                *near
            } else {
                let around = &strand.sites[Stencil::at(u * strand.steps() as f64, strand.steps()).first..];
                let bisector = (around[0].normal + around[3].normal).normalize_or_zero();
                self.terrain.project_along(free + strand.displacement_at(u), bisector, near).unwrap_or(*near)
            }
        };
        Strand { sites: free.iter().enumerate().map(site).collect(), free, ..*strand }
    }

    pub(super) fn refine(&mut self, span: usize, steps: usize) {
        if steps > self.strands[span].steps() {
            self.strands[span] = self.resampled(span, &self.strands[span], steps);
        }
    }

    /// Lays a run along a route at an even pace, in `steps` a span. Its ends stay.
    pub(super) fn follow(&mut self, run: Run, route: &[Site], steps: usize) {
        let duration: f64 = self.spans(run).map(|span| self.free.spans[span].duration).sum();
        let pace = length_of(route) / duration;
        let (mut time, mut leg, mut passed) = (0.0, 0, 0.0);
        let mut last = route[0];
        for (place, span) in self.spans(run).enumerate() {
            let mut sites = vec![last];
            for _ in 0..steps {
                time += self.free.spans[span].duration / steps as f64;
                while leg + 2 < route.len() && passed + length_of(&route[leg..leg + 2]) < pace * time {
                    (passed, leg) = (passed + length_of(&route[leg..leg + 2]), leg + 1);
                }
                let point = route[leg].foot.move_towards(route[leg + 1].foot, pace * time - passed);
                last = self.terrain.project(point, Some(&route[leg])).unwrap_or(route[leg]);
                sites.push(last);
            }
            if place + 1 == run.count {
                sites[steps] = route[route.len() - 1];
            }
            self.set_sites(span, sites);
        }
    }

    fn holds(&self, run: Run, grid: &Grid, ends: Ends) -> Vec<Hold<3>> {
        let (nodes, spans) = (self.free.ties.len(), self.strands.len());
        let hold = |node: usize| {
            let own = self.free.ties[node].hold();
            Hold { spring: own.spring.filter(|_| !self.anchors.contains(&node)), ..own }
        };
        let mut holds: Vec<Hold<3>> = (0..grid.nodes()).map(|i| hold((run.first + i) % nodes)).collect();
        if run.count == spans {
            return holds;
        }
        let mut clamp = |node: usize, span: usize, from: usize| {
            let strand = &self.strands[span];
            let rate = strand.steps() as f64 / self.free.spans[span].duration;
            let velocity = ((strand.displacement(from + 1) - strand.displacement(from)) * rate).into();
            holds[node] =
                Hold { spring: None, velocity: holds[node].velocity.or((ends == Ends::Clamped).then_some(velocity)) };
        };
        if self.free.closed || run.first > 0 {
            let before = (run.first + spans - 1) % spans;
            clamp(0, before, self.strands[before].steps() - 1);
        }
        if self.free.closed || run.first + run.count < spans {
            clamp(run.count, (run.first + run.count) % spans, 0);
        }
        holds
    }

    /// Lowers a run's energy, and returns it. It is infinite if the run passes through an obstacle.
    ///
    /// `guards` has an entry for each span of the run, and `None` lets that span ignore obstacles.
    pub(super) fn relax(
        &mut self,
        run: Run,
        ends: Ends,
        avoid: Option<(&Avoidance, &[Option<Guard>])>,
        effort: Effort,
    ) -> f64 {
        let grid = self.grid(run);
        let objective = Objective::new(&grid, self.free.energy, &self.holds(run, &grid, ends));
        let (mut sites, mut free) = (Vec::with_capacity(grid.samples() + 1), Vec::with_capacity(grid.samples() + 1));
        for (place, strand) in self.spans(run).map(|span| &self.strands[span]).enumerate() {
            let count = strand.steps() + usize::from(place + 1 == run.count && !grid.closed);
            sites.extend(&strand.sites[..count]);
            free.extend(&strand.free[..count]);
        }
        let (terrain, spans) = (self.terrain, self.spans(run));
        let contacts = |sites: &[Site], look_ahead: bool, contacts: &mut Vec<Contact<3>>| {
            let Some((avoidance, guards)) = avoid else { return true };
            let mut own = Vec::new();
            spans.clone().zip(guards).enumerate().all(|(place, (span, guard))| {
                let Some(guard) = guard else { return true };
                let first = grid.node(place);
                own.clear();
                own.extend((first..=grid.node(place + 1)).map(|sample| sites[sample % sites.len()]));
                avoidance.contacts(span, &own, guard, look_ahead, |contact| {
                    contacts.push(Contact { first: first + contact.first, ..contact })
                })
            })
        };
        let barrier = avoid.map(|_| &contacts as Barrier<Site, 3>);
        let (total, report) = if terrain.is_space() {
            minimise(&objective, &Displacements::<3> { terrain, free: &free }, barrier, &mut sites, effort)
        } else {
            minimise(&objective, &Displacements::<2> { terrain, free: &free }, barrier, &mut sites, effort)
        };
        self.report = SolverReport { converged: report.converged, ..self.report.and(report) };
        for (place, span) in self.spans(run).enumerate() {
            let samples = grid.node(place)..;
            self.strands[span]
                .sites
                .iter_mut()
                .zip(samples)
                .for_each(|(site, sample)| *site = sites[sample % sites.len()]);
        }
        let values: Vec<[f64; 3]> = sites.iter().zip(&free).map(|(site, free)| (site.foot - free).into()).collect();
        if total.is_finite() { objective.evaluate(&values, None) } else { f64::INFINITY }
    }

    /// The samples, from which a later solve can start.
    pub fn into_strands(self) -> Vec<Strand> {
        self.strands
    }
}

fn sample(span: &Span, steps: usize) -> Vec<DVec3> {
    (0..=steps).map(|step| span.jet(step as f64 / steps as f64)[0]).collect()
}
