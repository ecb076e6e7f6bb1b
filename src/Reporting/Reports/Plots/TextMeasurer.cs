using OxyPlot;

namespace EegSearch.Coordinator.Reports.Plots;

/// <summary>
/// Measures text for OxyPlot's layout, and draws nothing. The reader's font is unknown, so widths are
/// overestimated. OxyPlot's own measurements assume a narrower font, which clips legends.
/// </summary>
internal sealed class TextMeasurer : ClippingRenderContext
{
    private const char FirstFullWidthLetter = '\u2E80';

    public static double Width(string text, double fontSize) =>
        fontSize
        * text.Sum(letter =>
            letter is >= FirstFullWidthLetter or '%' or '…' ? 1
            : char.IsUpper(letter) ? 0.75
            : 0.6
        );

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? default : new OxySize(Width(text, fontSize), fontSize * 1.2);

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin
    ) => throw new NotSupportedException();

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin
    ) => throw new NotSupportedException();

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment halign,
        VerticalAlignment valign,
        OxySize? maxSize
    ) => throw new NotSupportedException();

    protected override void SetClip(OxyRect clippingRectangle) => throw new NotSupportedException();

    protected override void ResetClip() => throw new NotSupportedException();
}
