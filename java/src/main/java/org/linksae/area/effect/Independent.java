package org.linksae.area.effect;

/** Independent values. */
record Independent(int size) implements Structure {
  @Override
  public void precision(double correlation, Terms terms) {
    for (int node = 0; node < size; node++) {
      terms.add(node, node, 1, 0);
    }
  }
}
