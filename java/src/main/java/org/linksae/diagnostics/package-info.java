/** Statistics by which to judge a fit: what it explains, and how it stands to its sample. */
@NullMarked
package org.linksae.diagnostics;

import org.jspecify.annotations.NullMarked;
