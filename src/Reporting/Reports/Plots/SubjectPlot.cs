using EegSearch.Coordinator.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace EegSearch.Coordinator.Reports.Plots;

/// <summary>One result's score on each subject.</summary>
internal sealed record SubjectSeries(string Name, Dictionary<string, double> Scores)
{
    public double Mean => Scores.Values.Average();

    public double? Deviation => TestScores.Deviation([.. Scores.Values]);
}

/// <summary>
/// Each subject's score. A single result is drawn as bars, and several results as markers of different
/// shapes.
/// </summary>
internal static class SubjectPlot
{
    public const int Height = 270;

    private static readonly MarkerType[] _markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
        MarkerType.Cross,
        MarkerType.Plus,
    ];

    public static int MaxGroups => _markers.Length;

    public static int Width(int subjects, int groups) =>
        Math.Clamp(70 + (subjects * (34 + (groups * 8))), 440, 990);

    public static PlotModel Of(
        IReadOnlyList<string> subjects,
        IReadOnlyList<SubjectSeries> groups,
        string metric,
        double chance
    )
    {
        List<string> names = [.. subjects.Select(subject => Canvas.Shorten(subject, 12))];
        var positions = subjects.Index().ToDictionary(subject => subject.Item, subject => subject.Index);
        var (labelWidth, width) = (Canvas.LabelWidth(names), Width(names.Count, groups.Count));
        var model = Canvas.Model(left: Math.Max(54, labelWidth / 2), right: labelWidth / 2);
        var subjectAxis = Canvas.Names(
            AxisPosition.Bottom,
            names,
            every: (int)Math.Ceiling(labelWidth * names.Count / (width - 54 - labelWidth))
        );
        var scale = Canvas.Scale(
            AxisPosition.Left,
            $"Test {Wording.MetricName(metric)}",
            Wording.IsPercent(metric)
        );
        var lowest = Math.Min(0, groups.Min(group => group.Scores.Values.Min()));
        (subjectAxis.Title, scale.Minimum, scale.Maximum, scale.MajorStep) = ("Subject", lowest, 1.03, 0.2);
        model.Axes.Add(subjectAxis);
        model.Axes.Add(scale);
        model.Annotations.Add(Canvas.Reference(LineAnnotationType.Horizontal, chance, LineStyle.Dash));
        if (groups is [var only])
        {
            var bars = new RectangleBarSeries
            {
                FillColor = OxyColor.FromRgb(0x66, 0xAA, 0xD1),
                StrokeThickness = 0,
            };
            foreach (var (subject, score) in only.Scores)
            {
                var x = positions[subject];
                bars.Items.Add(new RectangleBarItem(x - 0.35, 0, x + 0.35, score));
            }

            model.Series.Add(bars);
            return model;
        }

        foreach (var (index, (name, scores)) in groups.Index())
        {
            var (colour, offset) = (Canvas.Colours[index], 0.6 * (((index + 0.5) / groups.Count) - 0.5));
            var markers = new ScatterSeries
            {
                Title = Canvas.Shorten(name, 30),
                MarkerType = _markers[index],
                MarkerSize = subjects.Count > 40 ? 2 : 3.5,
                MarkerFill = colour,
                MarkerStroke = colour,
                MarkerStrokeThickness = 1.5,
            };
            markers.Points.AddRange(
                scores.Select(own => new ScatterPoint(positions[own.Key] + offset, own.Value))
            );
            model.Series.Add(markers);
        }

        model.Legends.Add(Canvas.Legend());
        return model;
    }
}
