package org.linksae.unit.model;

import org.linksae.numeric.FixedPoint;

/** Where the search for a model's parameters ended. */
public interface Solution {
  /** Returns all that {@link UnitModel#at} needs. It depends on no order of rows or areas. */
  double[] parameters();

  FixedPoint.Outcome outcome();
}
