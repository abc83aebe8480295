/** Random effects of areas: in space, in time and of groups. */
@NullMarked
package org.linksae.area.effect;

import org.jspecify.annotations.NullMarked;
