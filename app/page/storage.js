// What the browser keeps. A tab's own copy comes first, so that two tabs can hold two orders.

const STORES = { tab: () => sessionStorage, device: () => localStorage };
// Two services behind one host differ in their path.
const named = (name) => `offcut ${location.pathname} ${name}`;

export function recall(name, where = null) {
  for (const store of where ? [STORES[where]] : Object.values(STORES)) {
    try {
      const text = store().getItem(named(name));
      if (text) return JSON.parse(text);
    } catch {
      // The browser forbids this store, or its entry is damaged.
    }
  }
  return null;
}

// Returns whether it was kept. Null erases the entry.
export function remember(name, value, where = "device") {
  try {
    if (value === null) STORES[where]().removeItem(named(name));
    else STORES[where]().setItem(named(name), JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
