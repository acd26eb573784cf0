"""What a drawing may hold. Anything that is in none of these lists is refused if an element, and dropped if not."""

SVG = "http://www.w3.org/2000/svg"
XLINK = "http://www.w3.org/1999/xlink"
XML = "http://www.w3.org/XML/1998/namespace"


def _names(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


TEXTS = _names("text tspan textPath")
ELEMENTS = TEXTS | _names("""
    svg g defs symbol use style image path rect circle ellipse line polyline polygon marker pattern clipPath mask
    linearGradient radialGradient stop filter feBlend feColorMatrix feComponentTransfer feComposite feConvolveMatrix
    feDiffuseLighting feDisplacementMap feDistantLight feDropShadow feFlood feFuncA feFuncB feFuncG feFuncR
    feGaussianBlur feImage feMerge feMergeNode feMorphology feOffset fePointLight feSpecularLighting feSpotLight feTile
    feTurbulence""")
# They put nothing on paper.
UNPRINTED = _names("""
    script handler listener metadata title desc view cursor color-profile font font-face
    animate animateColor animateMotion animateTransform set discard""")

ATTRIBUTES = _names("""
    id class style transform transform-origin viewBox preserveAspectRatio x y width height x1 y1 x2 y2 cx cy r rx ry
    fx fy fr d points pathLength dx dy rotate textLength lengthAdjust startOffset method spacing side offset
    refX refY markerWidth markerHeight markerUnits orient patternUnits patternContentUnits patternTransform
    gradientUnits gradientTransform spreadMethod clipPathUnits maskUnits maskContentUnits filterUnits primitiveUnits
    in in2 result mode type values tableValues slope intercept amplitude exponent operator k1 k2 k3 k4 order
    kernelMatrix divisor bias targetX targetY edgeMode kernelUnitLength preserveAlpha surfaceScale diffuseConstant
    specularConstant specularExponent scale xChannelSelector yChannelSelector azimuth elevation stdDeviation radius z
    pointsAtX pointsAtY pointsAtZ limitingConeAngle baseFrequency numOctaves seed stitchTiles
    alignment-baseline baseline-shift clip clip-path clip-rule color color-interpolation color-interpolation-filters
    direction display dominant-baseline fill fill-opacity fill-rule filter flood-color flood-opacity font-family
    font-kerning font-size font-size-adjust font-stretch font-style font-variant font-weight image-rendering isolation
    letter-spacing lighting-color marker marker-start marker-mid marker-end mask mask-type mix-blend-mode opacity
    overflow paint-order shape-rendering stop-color stop-opacity stroke stroke-dasharray stroke-dashoffset
    stroke-linecap stroke-linejoin stroke-miterlimit stroke-opacity stroke-width text-anchor text-decoration
    text-rendering unicode-bidi vector-effect visibility white-space word-spacing writing-mode""")

# In styles and attributes, in lower case. `url` may name only a part of the same drawing.
FUNCTIONS = _names("""
    url rgb rgba hsl hsla hwb lab lch oklab oklch color icc-color calc min max var rect inset circle ellipse polygon
    path matrix translate translatex translatey scale scalex scaley rotate skew skewx skewy blur brightness contrast
    drop-shadow grayscale hue-rotate invert opacity saturate sepia cubic-bezier steps not is where nth-child
    nth-of-type""")
