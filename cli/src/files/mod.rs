//! Reading inputs within their limits, and writing outputs without loss.

pub(crate) mod input;
pub(crate) mod ledger;
pub(crate) mod output;
pub(crate) mod protection;
pub(crate) mod spool;
pub(crate) mod wav;
