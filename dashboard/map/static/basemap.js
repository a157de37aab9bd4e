/** The background map, which is the only part of the page that may reach the internet. */
import { element } from "./dom.js";

/** Map tiles under the streets. Nothing is created or fetched until the user switches them on. */
export class Basemap {
  root = element("div", "gl-layer gl-basemap");
  #deck = null;
  #address = null;

  /**
   * Show the tiles for a view.
   * @param {string | null} address A template with {z}, {x} and {y}, or null for no tiles.
   * @param {object} viewState The camera's longitude, latitude and zoom.
   */
  show(address, viewState) {
    if (address !== this.#address) {
      this.#address = address;
      this.#deck?.finalize();
      this.root.replaceChildren();
      this.#deck = address ? this.#create(address, viewState) : null;
    }
    this.#deck?.setProps({ viewState });
  }

  #create(address, viewState) {
    const tiles = new deck.TileLayer({
      data: address,
      tileSize: 256,
      maxZoom: 19,
      // A missing tile leaves a gap, and the streets still show.
      onTileError: () => {},
      renderSubLayers: (props) =>
        new deck.BitmapLayer(props, { data: null, image: props.data, bounds: props.tile.boundingBox.flat() }),
    });
    return new deck.Deck({ parent: this.root, viewState, layers: [tiles] });
  }
}
