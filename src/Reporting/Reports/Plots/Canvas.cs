using EegSearch.Coordinator.Reports.Page;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;

namespace EegSearch.Coordinator.Reports.Plots;

/// <summary>The look that one page's plots share, and their export as SVG that scales with the page.</summary>
internal sealed class Canvas(bool leaky)
{
    public const int SmallWidth = 316;
    private const double FontSize = 12;

    private int _figures;

    /// <summary>Okabe and Ito's colours. No plot relies on them alone: lines differ in dashes, and markers in shape.</summary>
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

    /// <summary>A user's name on one line, cut in the middle to fit.</summary>
    public static string Shorten(string name, int most)
    {
        var line = name.ReplaceLineEndings(" ");
        return Html.Printable(
            line.Length <= most ? line : $"{line[..(most / 2)]}…{line[^((most - 1) / 2)..]}"
        );
    }

    /// <summary>Room for the widest of some labels.</summary>
    public static double Room(IEnumerable<string> labels) =>
        8 + labels.Max(label => TextRuler.Width(label, FontSize));

    public Html Figure(PlotModel model, int width, int height, string title, string? caption = null)
    {
        // Within the picture, so that it is still there when the picture is copied into a paper.
        if (leaky)
        {
            (model.Subtitle, model.SubtitleColor, model.SubtitleFontSize, model.TitlePadding) = (
                "LEAKY",
                Colours[1],
                FontSize,
                1
            );
            height += 16;
        }

        // Every export numbers its clip paths from 1, and within one page the first of a name would clip them all.
        var svg = SvgExporter.ExportToString(model, width, height, isDocument: false, new TextRuler());
        var content = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..]
            .Replace("<clipPath id=\"clipPath", $"<clipPath id=\"plot{++_figures}-", StringComparison.Ordinal)
            .Replace(
                "<g clip-path=\"url(#clipPath",
                $"<g clip-path=\"url(#plot{_figures}-",
                StringComparison.Ordinal
            );
        return Html.Of(
            $"""
            <figure style='--width:{width}px'><figcaption><strong>{title}</strong> {caption}</figcaption><div class='scroll'>
            <svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' role='img' aria-label='{title}'>{new Html(
                content
            )}
            </div></figure>
            """
        );
    }
}
