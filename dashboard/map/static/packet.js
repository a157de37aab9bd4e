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
  const padded = (size) => Math.ceil(size / 4) * 4;
  const headerSize = new DataView(buffer).getUint32(0, true);
  const { arrays, ...packet } = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, headerSize)));
  let offset = 4 + padded(headerSize);
  for (const [name, type, length] of arrays) {
    packet[name] = new ARRAY_TYPES[type](buffer, offset, length);
    offset += padded(packet[name].byteLength);
  }
  return packet;
}
