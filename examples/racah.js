// Exact Clebsch-Gordan coefficients in BigInt, served over cg-verify's line protocol.
//
//     cg-verify audit --command "node racah.js" --max-j 30
const readline = require("node:readline");

const factorials = [1n];
function factorial(n) {
  while (factorials.length <= n) factorials.push(factorials.at(-1) * BigInt(factorials.length));
  return factorials[n];
}
const binomial = (n, k) => (k < 0 || k > n ? 0n : factorial(n) / (factorial(k) * factorial(n - k)));

// Every label is doubled. The answer is the signed square, as a fraction that need not be reduced.
function clebschGordan(j1, j2, j3, m1, m2, m3) {
  const [k, i, j] = [(j1 + j2 - j3) / 2, (j1 - m1) / 2, (j2 - m2) / 2];
  const counts = [k, j1 - k, j2 - k, i, j, j1 - i, j2 - j, i + j - k, j3 - (i + j - k)];
  if (m1 + m2 !== m3 || !counts.every((count) => Number.isInteger(count) && count >= 0)) return "0";
  let sum = 0n;
  for (let s = 0; s <= k; s++) {
    sum += (s % 2 ? -1n : 1n) * binomial(k, s) * binomial(j1 - k, i - s) * binomial(j2 - k, j - k + s);
  }
  const top = sum * (sum < 0n ? -sum : sum) * binomial(j1, k) * binomial(j2, k);
  const bottom = binomial(j1 + j2 - k + 1, k) * binomial(j1, i) * binomial(j2, j) * binomial(j3, i + j - k);
  return `sq:${top}/${bottom}`;
}

// All the coefficients that differ only in j3, after the j3 of the first.
function family(j1, j2, m1, m2) {
  const first = Math.max(Math.abs(j1 - j2), Math.abs(m1 + m2));
  const words = [`from=${first}`];
  for (let j3 = first; j3 <= j1 + j2; j3 += 2) words.push(clebschGordan(j1, j2, j3, m1, m2, m1 + m2));
  return words.join(" ");
}

console.log("@cg hello 1 racah 1.0");
console.log("@cg route value cg j1,j2,j3,m1,m2,m3");
console.log("@cg route family cg j1,j2,m1,m2");
console.log("@cg ready");
readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const [id, route, ...labels] = line.split(" ");
  console.log(`@cg ${id} ${(route === "value" ? clebschGordan : family)(...labels.map(Number))}`);
});
