using EegSearch.Coordinator.Reports.Page;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;

namespace EegSearch.Coordinator.Reports.Plots;

/// <summary>
/// The style that all of a page's plots share, and their export as SVG that scales with the page.
/// </summary>
internal sealed class Canvas(bool leaky)
{
    public const int SmallWidth = 316;
    private const double FontSize = 12;

    private int _figures;

    /// <summary>
    /// Okabe and Ito's colours. No plot relies on colour alone: lines also differ in dashes, and markers in
    /// shape.
    /// </summary>
    public static IReadOnlyList<OxyColor> Colours { get; } =
        Array.ConvertAll(["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000"], OxyColor.Parse);

    public static OxyColor Ink { get; } = OxyColor.FromRgb(0x1B, 0x24, 0x30);

    public static OxyColor Grey { get; } = OxyColor.FromRgb(0x80, 0x8A, 0x96);

    public static PlotModel Model(double left, double right = 14) =>
        new()
        {
            DefaultFont = "Arial",
            DefaultFontSize = FontSize,
            TextColor = Ink,
            Padding = new OxyThickness(0, 3, 0, 0),
            PlotMargins = new OxyThickness(left, 6, right, 46),
            PlotAreaBorderThickness = new OxyThickness(0),
        };

    public static LinearAxis Scale(AxisPosition position, string title, bool percent) =>
        new()
        {
            Position = position,
            Title = percent ? $"{title} (%)" : title,
            LabelFormatter = value =>
                percent && value > 1.0001 ? string.Empty : $"{(percent ? value * 100 : value):0.####}",
            IntervalLength = position == AxisPosition.Left ? 24 : 44,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = OxyColor.FromRgb(0xE6, 0xE9, 0xEE),
            TickStyle = TickStyle.None,
            MajorTickSize = 0,
            AxisTitleDistance = 7,
        };

    /// <summary>An axis with one name at each whole number from 0.</summary>
    public static LinearAxis Names(AxisPosition position, IReadOnlyList<string> names, int every = 1) =>
        new()
        {
            Position = position,
            Minimum = -0.5,
            Maximum = names.Count - 0.5,
            MajorStep = every,
            MinorStep = every,
            AxisTickToLabelDistance = 7,
            AxisTitleDistance = 7,
            LabelFormatter = value => names.ElementAtOrDefault((int)Math.Round(value)) ?? string.Empty,
            TickStyle = TickStyle.None,
            MajorTickSize = 0,
        };

    public static Legend Legend() =>
        new()
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopLeft,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendSymbolLength = 22,
            LegendMargin = 0,
            LegendPadding = 4,
        };

    public static LineAnnotation Reference(LineAnnotationType direction, double value, LineStyle style) =>
        new()
        {
            Type = direction,
            X = value,
            Y = value,
            Color = Ink,
            LineStyle = style,
            StrokeThickness = 1,
        };

    /// <summary>Puts a name that a user chose on one line, and shortens it in the middle to fit.</summary>
    public static string Shorten(string name, int maxLength)
    {
        var line = name.ReplaceLineEndings(" ");
        return Html.Printable(
            line.Length <= maxLength ? line : $"{line[..(maxLength / 2)]}…{line[^((maxLength - 1) / 2)..]}"
        );
    }

    /// <summary>The width needed for the widest of the labels.</summary>
    public static double LabelWidth(IEnumerable<string> labels) =>
        8 + labels.Max(label => TextMeasurer.Width(label, FontSize));

    public Html Figure(PlotModel model, int width, int height, string title, string? caption = null)
    {
        // The warning is inside the picture, so that it is still there when the picture is copied into a
        // paper.
        if (leaky)
        {
            model.Subtitle = "LEAKY";
            model.SubtitleColor = Colours[1];
            model.SubtitleFontSize = FontSize;
            model.TitlePadding = 1;
            height += 16;
        }

        // Every export numbers its clip paths from 1. The ids are made unique, or the first plot's clip paths
        // would clip all the plots on the page.
        var svg = SvgExporter.ExportToString(model, width, height, isDocument: false, new TextMeasurer());
        var svgTagEnd = svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal));
        var prefix = $"plot{++_figures}-";
        var content = svg[(svgTagEnd + 1)..]
            .Replace("<clipPath id=\"clipPath", $"<clipPath id=\"{prefix}", StringComparison.Ordinal)
            .Replace(
                "<g clip-path=\"url(#clipPath",
                $"<g clip-path=\"url(#{prefix}",
                StringComparison.Ordinal
            );
        var drawing = new Html(content);
        return Html.Of(
            $"""
            <figure style='--width:{width}px'><figcaption><strong>{title}</strong> {caption}</figcaption><div class='scroll'>
            <svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' role='img' aria-label='{title}'>{drawing}
            </div></figure>
            """
        );
    }
}
