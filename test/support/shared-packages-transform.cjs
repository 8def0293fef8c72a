/** Replaces a package's file with a call to Node's own loader: see shared-packages-environment. */
module.exports = { process: () => ({ code: 'module.exports = requireShared(__filename);' }) };
