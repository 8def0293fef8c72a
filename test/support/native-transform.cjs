/** Replaces a spec with a call to Node's own loader: see native-environment. */
module.exports = { process: () => ({ code: 'loadNatively(__filename, jest);' }) };
