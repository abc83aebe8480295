/** The robust nested error model of Sinha and Rao (2009). */
@NullMarked
@Internal
package org.linksae.unit.model.robust.reblup;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
