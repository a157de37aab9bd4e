/** Roads and speeds travel as bytes: the length of a JSON header, the header, and the arrays that it lists. */

const LENGTH_BYTES = 4;
const ALIGNMENT_BYTES = 4;
// By NumPy's names.
const ARRAY_TYPES = {
  float32: Float32Array,
  int32: Int32Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
};

/**
 * Read what dashboard/map/packets.py packed: the header's fields and the typed arrays, in one object.
 * @param {Uint8Array} bytes
 */
export function unpack(bytes) {
  // The copy starts at offset 0, which typed arrays need for their alignment.
  const { buffer } = new Uint8Array(bytes);
  const padded = (size) => Math.ceil(size / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
  const headerSize = new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, LENGTH_BYTES, headerSize));
  const { arrays, ...packet } = JSON.parse(header);
  let offset = LENGTH_BYTES + padded(headerSize);
  for (const [name, type, length] of arrays) {
    packet[name] = new ARRAY_TYPES[type](buffer, offset, length);
    offset += padded(packet[name].byteLength);
  }
  return packet;
}
