/** What every model of a sample gives, whatever is predicted from it. */
@NullMarked
@Internal
package org.linksae.unit.model;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
