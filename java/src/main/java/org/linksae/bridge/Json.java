package org.linksae.bridge;

import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads JSON as maps, lists and, for every single value, its text. Gson's own tree would have a new
 * JVM load fifty more classes, which is a tenth of its first call.
 */
final class Json {
  private Json() {}

  static Map<String, Object> object(String json) {
    try (JsonReader reader = new JsonReader(new StringReader(json))) {
      // R writes Infinity and NaN bare.
      reader.setStrictness(Strictness.LENIENT);
      return object(reader);
    } catch (IOException malformed) {
      throw new UncheckedIOException(malformed);
    }
  }

  private static Map<String, Object> object(JsonReader reader) throws IOException {
    Map<String, Object> fields = new HashMap<>();
    reader.beginObject();
    while (reader.hasNext()) {
      fields.put(reader.nextName(), value(reader));
    }
    reader.endObject();
    return fields;
  }

  private static List<Object> array(JsonReader reader) throws IOException {
    List<Object> items = new ArrayList<>();
    reader.beginArray();
    while (reader.hasNext()) {
      items.add(value(reader));
    }
    reader.endArray();
    return items;
  }

  private static Object value(JsonReader reader) throws IOException {
    return switch (reader.peek()) {
      case BEGIN_OBJECT -> object(reader);
      case BEGIN_ARRAY -> array(reader);
      case BOOLEAN -> Boolean.toString(reader.nextBoolean());
      default -> reader.nextString();
    };
  }
}
