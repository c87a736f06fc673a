// The page's data, as packing.py packed it. Arrays are unpacked when first asked for.

let report;
let packedBytes;
const unpacked = new WeakMap();

async function inflate(id) {
  const binary = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function loadReport() {
  const [content, arrays] = await Promise.all([inflate("content"), inflate("arrays")]);
  report = JSON.parse(new TextDecoder().decode(content));
  packedBytes = arrays;
}

function readVarints(at, count) {
  const values = new Float64Array(count);
  let open = [];
  for (let i = 0; i < count; i++) {
    const byte = packedBytes[at++];
    values[i] = byte & 127;
    if (byte > 127) open.push(i);
  }
  for (let weight = 128; open.length; weight *= 128) {
    open = open.filter((i) => {
      const byte = packedBytes[at++];
      values[i] += (byte & 127) * weight;
      return byte > 127;
    });
  }
  for (let i = 0; i < count; i++) values[i] = values[i] % 2 ? -(values[i] + 1) / 2 : values[i] / 2;
  return values;
}

function accumulate(stored, width, differences) {
  const rows = stored.length / width;
  for (let pass = differences; pass > 0; pass--) {
    for (let i = pass * rows; i < stored.length; i++) stored[i] += stored[i - rows];
  }
  if (rows <= 1) return stored;
  const values = new Float64Array(stored.length);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < width; i++) values[row * width + i] = stored[i * rows + row];
  }
  return values;
}

function decode({ plain, at, count, width, differences, decimals, missing, text }) {
  if (plain) return Float64Array.from(plain, (value) => value ?? NaN);
  const values = accumulate(readVarints(at, count), width, differences);
  if (text) return Array.from(values, (position) => report.strings[position]);
  if (decimals) for (let i = 0, scale = 10 ** decimals; i < count; i++) values[i] /= scale;
  if (missing) decode(missing).forEach((gap, i) => gap && (values[i] = NaN));
  return values;
}

function unpack(reference) {
  if (!unpacked.has(reference)) unpacked.set(reference, decode(reference));
  return unpacked.get(reference);
}

function rowOf(reference, row, width) {
  return Array.from(unpack(reference).subarray(row * width, (row + 1) * width));
}
