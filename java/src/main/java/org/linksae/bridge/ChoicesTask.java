package org.linksae.bridge;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import org.linksae.unit.Choice;

/**
 * Refuses the choices in the option "used" unless they go together, and replies with the table of
 * those that do not.
 */
final class ChoicesTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    Set<Choice> used = EnumSet.noneOf(Choice.class);
    for (String name : request.text("used").split(",", -1)) {
      used.add(Choice.valueOf(name.toUpperCase(Locale.ROOT)));
    }
    Choice.requireCompatible(used);
    for (Choice choice : Choice.values()) {
      if (!choice.lacks().isEmpty()) {
        reply.text(
            choice.label(),
            choice.lacks().stream().map(Choice::label).collect(Collectors.joining("; ")));
      }
    }
  }
}
