/** What is predicted from a fitted model: here means and totals of areas and groups. */
@NullMarked
@Internal
package org.linksae.unit.target;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
