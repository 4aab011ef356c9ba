//! Finds each point of a plot a place for its name, where it covers no point and no other name.

/// The pixels between the places that are tried.
const STEP: usize = 4;
/// What crossing another name or its line costs, in pixels of distance from the point.
const CROSSING: f64 = 150.0;
/// How many of the nearest free places are tried for crossings.
const TRIED: usize = 400;

pub type Point = [f64; 2];

#[derive(Clone, Copy)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rectangle {
    pub fn around([x, y]: Point, radius: f64) -> Self {
        Self { left: x - radius, top: y - radius, right: x + radius, bottom: y + radius }
    }

    /// The strip that a level or upright line covers.
    pub fn along([from, to]: [Point; 2]) -> Self {
        let [xs, ys] =
            [0, 1].map(|axis| [from[axis].min(to[axis]) - 1.0, from[axis].max(to[axis]) + 1.0]);
        Self { left: xs[0], top: ys[0], right: xs[1], bottom: ys[1] }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// Its point that is nearest to `[x, y]`.
    pub fn nearest(&self, [x, y]: Point) -> Point {
        [x.clamp(self.left, self.right), y.clamp(self.top, self.bottom)]
    }

    fn is_crossed_by(&self, [from, to]: &[Point; 2]) -> bool {
        let steps = distance(*from, *to) as usize / STEP + 1;
        (0..steps).any(|step| {
            let along =
                |axis: usize| from[axis] + (to[axis] - from[axis]) * step as f64 / steps as f64;
            self.overlaps(&Self::around([along(0), along(1)], 0.5))
        })
    }
}

fn distance(from: Point, to: Point) -> f64 {
    (from[0] - to[0]).hypot(from[1] - to[1])
}

/// The names that have been placed so far.
pub struct Labels {
    frame: Rectangle,
    taken: Vec<Rectangle>,
    /// The line from each named point to its name.
    leaders: Vec<[Point; 2]>,
    /// Where the next name goes if the frame has no room for it.
    pub overflow: f64,
}

impl Labels {
    /// Names go within `frame` and off the `obstacles`, or else in lines from `overflow` down.
    pub fn new(frame: Rectangle, obstacles: Vec<Rectangle>, overflow: f64) -> Self {
        Self { frame, taken: obstacles, leaders: Vec::new(), overflow }
    }

    pub fn place(&mut self, point: Point, [width, height]: [f64; 2]) -> Rectangle {
        let at = |left: f64, top: f64| Rectangle {
            left,
            top,
            right: left + width,
            bottom: top + height,
        };
        let Rectangle { left, top, right, bottom } = self.frame;
        let steps =
            |from: f64, to: f64| (from as usize..to as usize).step_by(STEP).map(|at| at as f64);
        let mut free: Vec<(f64, Rectangle)> = steps(left, right - width)
            .flat_map(|left| steps(top, bottom - height).map(move |top| at(left, top)))
            .filter(|place| !self.taken.iter().any(|taken| taken.overlaps(place)))
            .map(|place| (remoteness(point, &place), place))
            .collect();
        free.sort_by(|one, other| one.0.total_cmp(&other.0));
        let costs = free.iter().take(TRIED).map(|(remoteness, place)| {
            (remoteness + CROSSING * self.crossings(point, place) as f64, *place)
        });
        let place = costs.min_by(|one, other| one.0.total_cmp(&other.0)).map_or_else(
            || {
                self.overflow += height;
                at(left, self.overflow - height)
            },
            |cheapest| cheapest.1,
        );
        self.taken.push(place);
        self.leaders.push([point, place.nearest(point)]);
        place
    }

    fn crossings(&self, point: Point, place: &Rectangle) -> usize {
        let leader = [point, place.nearest(point)];
        self.taken.iter().filter(|taken| taken.is_crossed_by(&leader)).count()
            + self.leaders.iter().filter(|other| place.is_crossed_by(other)).count()
    }
}

/// A name reads best level with its point.
fn remoteness(point: Point, place: &Rectangle) -> f64 {
    distance(point, place.nearest(point))
        + ((place.top + place.bottom) / 2.0 - point[1]).abs() / 2.0
}
