package org.linksae.unit.target;

import java.util.Arrays;
import org.linksae.data.Domains;
import org.linksae.data.Range;
import org.linksae.numeric.NewVectors;

/**
 * Where a target's values stand. Each area, and then each group, has a value of each kind, such as
 * each indicator. Any extras follow, and have neither groups nor a joint error.
 *
 * @param additive by kind, whether a group's value is the weighted mean of its areas'
 * @param range by place
 * @param counts whether the values are numbers of cases over the domains' sizes
 */
public record Layout(Domains domains, boolean[] additive, int extras, Range range, boolean counts) {
  /** Returns the layout of one mean for each domain. */
  public static Layout ofMeans(Domains domains, int extras) {
    return new Layout(domains, new boolean[] {true}, extras, Range.ANY, false);
  }

  public int kinds() {
    return additive.length;
  }

  /** Returns the number of the areas' values, which come first. */
  public int ofAreas() {
    return domains.areaCount() * kinds();
  }

  public int ofDomains() {
    return domains.count() * kinds();
  }

  public int size() {
    return ofDomains() + extras;
  }

  /** Returns, by place, the size of its domain; or 1 for an extra. */
  public double[] sizes() {
    double[] sizes = new double[size()];
    Arrays.setAll(sizes, place -> place < ofDomains() ? domains.sizes()[place / kinds()] : 1);
    return sizes;
  }

  /** Returns the places of one kind, by domain. */
  public int[] places(int kind) {
    int[] places = new int[domains.count()];
    Arrays.setAll(places, domain -> domain * kinds() + kind);
    return places;
  }

  /** Overwrites the groups' additive values with the means of their areas'. */
  public void completeGroups(double[] values) {
    for (int kind = 0; kind < kinds() && ofDomains() > ofAreas(); kind++) {
      if (additive[kind]) {
        int[] places = places(kind);
        double[] all =
            domains.extend(NewVectors.pick(values, Arrays.copyOf(places, domains.areaCount())));
        for (int domain = domains.areaCount(); domain < places.length; domain++) {
          values[places[domain]] = all[domain];
        }
      }
    }
  }
}
