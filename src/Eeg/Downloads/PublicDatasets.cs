namespace EegSearch.Eeg.Downloads;

/// <summary>The public data sets that <c>data fetch</c> knows.</summary>
internal static class PublicDatasets
{
    private const string GitHub = "https://raw.githubusercontent.com/";
    private const string Bnci = "https://bnci-horizon-2020.eu/database/data-sets/";

    public static PublicDataset PhysioNet { get; } =
        new()
        {
            Name = "physionet",
            Folder = "eegmmidb",
            Summary = "Movement and imagery of fists and feet, in 109 people",
            Address = PhysioNetDownload.Home,
            Licence = "ODC-By 1.0",
            Citation = "Schalk and others (2004), and PhysioNet",
            HasChecksums = true,
            Files =
            [
                .. from subject in Enumerable.Range(1, 109)
                from run in Enumerable.Range(1, 14)
                select new PublicFile($"S{subject:000}/S{subject:000}R{run:00}.edf", [subject], run),
            ],
            Keys = PhysioNetKeys,
        };

    public static IReadOnlyList<PublicDataset> All { get; } =
    [
        PhysioNet,
        new()
        {
            Name = "eegmat",
            Summary = "Rest against mental arithmetic, in 36 people",
            Address = "https://physionet.org/files/eegmat/1.0.0/",
            Licence = "ODC-By 1.0",
            Citation = "Zyma and others (2019), and PhysioNet",
            HasChecksums = true,
            Files =
            [
                .. from subject in Enumerable.Range(0, 36)
                from state in Enumerable.Range(1, 2)
                select new PublicFile($"Subject{subject:00}_{state}.edf", [subject]),
                new("subject-info.csv", []),
            ],
            Keys = _ =>
                """
                    files: Subject{subject}_{class}.edf
                    classes: {rest: 1, arithmetic: 2}
                    segment: [0, 4]
                    span: [0, 60]
                    resample: 125
                    paradigm: resting
                    """,
        },
        new()
        {
            Name = "ssvep-exo",
            Summary = "SSVEP at 13, 17 and 21 Hz and rest, in the first 6 of 12 people",
            Address = GitHub + "sylvchev/dataset-ssvep-exoskeleton/faf331c1707135a62fcf08db6575d1553c56e196/",
            Licence = "CC0",
            Citation = "Kalunga and others (2016)",
            Files =
            [
                .. Exoskeleton(1, "07.06", "19.02.16", "19.06.14"),
                .. Exoskeleton(2, "07.19", "17.36.23", "17.41.14"),
                .. Exoskeleton(3, "07.11", "15.25.23", "15.33.08"),
                .. Exoskeleton(4, "07.18", "17.52.30", "17.56.53"),
                .. Exoskeleton(5, "07.19", "11.24.02", "11.28.18"),
                .. Exoskeleton(6, "07.20", "12.20.55", "12.26.47"),
            ],
            Keys = _ =>
                """
                    files: subject{subject}/*_raw.fif
                    classes: {rest: 1, 13Hz: 2, 21Hz: 3, 17Hz: 4}
                    segment: [2, 4]
                    gain: 0.001
                    paradigm: ssvep
                    frequencies: {13Hz: 13, 21Hz: 21, 17Hz: 17}
                    """,
        },
        new()
        {
            Name = "muse-p300",
            Summary = "A visual oddball on a Muse headband, in 2 people",
            Address =
                GitHub
                + "NeuroTechX/eeg-notebooks_v0.1/5ee39e4f91080937ead13c208a65089cbb13b7f6/data/visual/P300/",
            Licence = "BSD-3-Clause",
            Citation = "NeuroTechX's EEG notebooks",
            Files =
            [
                .. Muse(
                    1,
                    1,
                    "2017-02-04",
                    "15_45_13",
                    "15_47_49",
                    "15_51_07",
                    "15_55_07",
                    "15_58_30",
                    "16_03_08"
                ),
                .. Muse(2, 1, "2017-02-09", "18.12.53", "18.17.25", "18.21.16", "18.23.34", "18.26.36"),
                .. Muse(2, 2, "2018-05-04", "01.50.45", "01.57.53", "02.00.00"),
            ],
            Keys = _ =>
                """
                    files: subject{subject}/session{session}/*.csv
                    classes: {other: 1, target: 2}
                    segment: [0, 0.8]
                    highpass: 1
                    lowpass: 30
                    paradigm: erp
                    """,
        },
        Graz(
            "bci-iv-2a",
            "001-2014",
            'A',
            "Imagery of hands, feet and tongue, in 9 people",
            "Tangermann and others (2012)"
        ),
        Graz(
            "bci-iv-2b",
            "004-2014",
            'B',
            "Imagery of the left and right hand on three channels, in 9 people",
            "Leeb and others (2007)"
        ),
        new()
        {
            Name = "weibo2014",
            Summary = "Imagery of single and combined limbs, in 10 people",
            Address = "https://dataverse.harvard.edu/api/access/datafile/",
            Licence = "CC0",
            Citation = "Yi and others (2014)",
            Files =
            [
                new("2499178", [1, 2, 3, 4]) { Members = ["cl", "cyy", "kyf", "lnn"] },
                new("2499182", [5, 6, 7]) { Members = ["ls", "ry", "wcf"] },
                new("2499179", [8, 9, 10]) { Members = ["wx", "yyx", "zd"] },
            ],
            Keys = _ =>
                """
                    files: subject_*.mat
                    format: weibo2014
                    classes: [left, right]
                    paradigm: imagery
                    """,
        },
    ];

    // T1 and T2 mean other things in other runs, so the search file takes one kind of run.
    private static string PhysioNetKeys(IReadOnlyList<int> fetched)
    {
        (int[] Runs, string Classes)[] tasks =
        [
            ([4, 8, 12], "{left: T1, right: T2}"),
            ([3, 7, 11], "{left: T1, right: T2}"),
            ([6, 10, 14], "{fists: T1, feet: T2}"),
            ([5, 9, 13], "{fists: T1, feet: T2}"),
        ];
        var (runs, classes) = Array.Find(tasks, task => task.Runs.Intersect(fetched).Any());
        return runs is null
            ? """
                files: S{subject}/S{subject}R{class}.edf
                classes: {eyes-open: 1, eyes-closed: 2}
                paradigm: resting
                segment: [0, 3]
                """
            : $$"""
                files: S{subject}/S{subject}R{run}.edf
                runs: [{{string.Join(", ", runs.Intersect(fetched))}}]
                classes: {{classes}}
                paradigm: imagery
                segment: [0, 3]
                resample: 160   # subjects 88, 92 and 100 were recorded at 128 Hz
                """;
    }

    private static IEnumerable<PublicFile> Exoskeleton(int subject, string day, params string[] times) =>
        from time in times
        from ending in (string[])["_raw.fif", "-eve.fif"]
        select new PublicFile($"subject{subject:00}/record-[2012.{day}-{time}]{ending}", [subject]);

    private static IEnumerable<PublicFile> Muse(
        int subject,
        int session,
        string day,
        params string[] times
    ) =>
        times.Select(time => new PublicFile(
            $"subject{subject}/session{session}/data_{day}-{time}.csv",
            [subject]
        ));

    private static PublicDataset Graz(
        string name,
        string number,
        char letter,
        string summary,
        string citation
    ) =>
        new()
        {
            Name = name,
            Summary = summary,
            Address = $"{Bnci}{number}/",
            Licence = "CC BY-ND 4.0",
            Citation = citation,
            Files =
            [
                .. from subject in Enumerable.Range(1, 9)
                from session in "TE"
                select new PublicFile($"{letter}{subject:00}{session}.mat", [subject]),
            ],
            Keys = _ => $"files: {letter}0*.mat\nformat: bnci\nparadigm: imagery",
        };
}
