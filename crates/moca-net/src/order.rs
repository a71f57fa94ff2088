//! The order in which things that use one another can be worked out.

/// The `roots` and all that they use, each after what it uses; or a cycle. Items are numbers below
/// `count`, and `uses` lists what one of them uses.
pub fn dependency_order(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    mut uses: impl FnMut(usize) -> Vec<usize>,
) -> Result<Vec<usize>, Vec<usize>> {
    let (mut entered, mut done) = (vec![false; count], vec![false; count]);
    let mut order = Vec::new();
    // The path is kept by hand: a fault tree may be 10,000 definitions deep.
    let mut path: Vec<(usize, std::vec::IntoIter<usize>)> = Vec::new();
    let mut roots = roots.into_iter();
    loop {
        let next = match path.last_mut() {
            Some((_, unread)) => unread.next(),
            None => roots.next(),
        };
        let Some(item) = next else {
            let Some((finished, _)) = path.pop() else { return Ok(order) };
            done[finished] = true;
            order.push(finished);
            continue;
        };
        if done[item] {
            continue;
        }
        if std::mem::replace(&mut entered[item], true) {
            return Err(path.iter().map(|(it, _)| *it).skip_while(|&it| it != item).collect());
        }
        path.push((item, uses(item).into_iter()));
    }
}

/// Shows a cycle as `a -> b -> a`, cut short if it is long.
pub fn show_cycle<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_SHOWN: usize = 20;
    let mut names: Vec<_> = names.into_iter().take(MOST_SHOWN + 1).collect();
    if let Some(more) = names.get_mut(MOST_SHOWN) {
        *more = "...";
    }
    names.extend(names.first().copied());
    names.join(" -> ")
}
