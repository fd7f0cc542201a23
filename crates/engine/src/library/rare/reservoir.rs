//! A bounded sample of weighted items, from which the total weight of any subset can be estimated.
//!
//! This is the priority sampling of Duffield, Lund and Thorup (2007). It is exact until it is full.
//! After that it keeps every heavy item, and each light item that it keeps stands for several.

/// The fractional part of the golden ratio. Its multiples cover the unit interval evenly, whatever
/// period the items have, and so serve in place of random numbers.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

#[derive(Clone, Debug, PartialEq)]
struct Entry<T> {
    item: T,
    weight: f64,
    /// The weight divided by a number that is uniform on the unit interval.
    priority: f64,
}

/// The items with the highest priorities among all that were offered.
#[derive(Clone, Debug, PartialEq)]
pub struct Reservoir<T> {
    entries: Vec<Entry<T>>,
    capacity: usize,
    /// The highest priority of an item that has been left out.
    threshold: f64,
    /// The uniform number of the last item that was offered.
    uniform: f64,
}

impl<T> Reservoir<T> {
    pub fn new(capacity: usize) -> Self {
        Self { entries: Vec::new(), capacity, threshold: 0.0, uniform: 0.0 }
    }

    /// Offers an item with a positive `weight`. `item` is called only if the item is kept.
    pub fn offer(&mut self, weight: f64, item: impl FnOnce() -> T) {
        self.uniform = (self.uniform + GOLDEN).fract();
        let priority = weight / self.uniform;
        if priority > self.threshold {
            self.entries.push(Entry { item: item(), weight, priority });
        }
        if self.entries.len() > self.capacity {
            self.entries.sort_by(|a, b| b.priority.total_cmp(&a.priority));
            self.threshold = self.entries[self.capacity / 2].priority;
            self.entries.truncate(self.capacity / 2);
        }
    }

    /// Returns each item that is kept, with the weight that it stands for, times a `factor`.
    pub fn weighted(&self, factor: f64) -> impl Iterator<Item = (&T, f64)> + Clone {
        self.entries
            .iter()
            .map(move |entry| (&entry.item, factor * entry.weight.max(self.threshold)))
    }

    pub fn items_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.iter_mut().map(|entry| &mut entry.item)
    }
}

#[cfg(test)]
mod tests {
    use super::Reservoir;

    /// Every fourth item is in the subset, as every fourth pair of probes is at the centre.
    #[test]
    fn a_periodic_subset_keeps_its_weight_and_a_heavy_item_is_never_lost() {
        let mut reservoir = Reservoir::new(512);
        for index in 0..100_000 {
            reservoir.offer(if index == 7 { 1e6 } else { 1.0 }, || index);
        }
        let subset = reservoir.weighted(1.0).filter(|(index, _)| *index % 4 == 0);
        let (count, total) =
            (subset.clone().count(), subset.map(|(_, weight)| weight).sum::<f64>());
        let standard_error = 25_000.0 / (count as f64).sqrt();
        assert!((total - 25_000.0).abs() < 3.0 * standard_error, "{total}");
        assert!(reservoir.weighted(1.0).any(|entry| entry == (&7, 1e6)));
        assert!(reservoir.weighted(1.0).count() <= 512);
    }
}
