package org.linksae.study;

import java.util.Arrays;
import org.linksae.resampling.RandomStream;

/** Units listed by group, for drawing from each group without replacement. */
final class Groups {
  private final int[] starts;
  private final int[] members;

  Groups(int[] group) {
    starts = new int[Arrays.stream(group).max().orElse(-1) + 2];
    for (int code : group) {
      starts[code + 1]++;
    }
    for (int code = 1; code < starts.length; code++) {
      starts[code] += starts[code - 1];
    }
    int[] next = starts.clone();
    members = new int[group.length];
    for (int unit = 0; unit < group.length; unit++) {
      members[next[group[unit]]++] = unit;
    }
  }

  int count() {
    return starts.length - 1;
  }

  int size(int group) {
    return starts[group + 1] - starts[group];
  }

  int[] members(int group) {
    return Arrays.copyOfRange(members, starts[group], starts[group + 1]);
  }

  /** Returns so many of the group's units, in random order. */
  int[] draw(int group, int count, RandomStream random) {
    return drawFrom(members(group), count, random);
  }

  /** Returns so many of these units, in random order. Reorders them. */
  static int[] drawFrom(int[] units, int count, RandomStream random) {
    for (int place = 0; place < count; place++) {
      int other = place + random.nextInt(units.length - place);
      int held = units[other];
      units[other] = units[place];
      units[place] = held;
    }
    return Arrays.copyOf(units, count);
  }
}
