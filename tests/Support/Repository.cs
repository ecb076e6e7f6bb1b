namespace EegSearch.Tests;

/// <summary>Where the checkout and the real recordings are.</summary>
internal static class Repository
{
    /// <summary>
    /// A small scripted network for four channels and two classes, which torchscript.py beside it wrote.
    /// </summary>
    public static string TorchScript =>
        Path.Combine(Root, "tests", "Training.Tests", "Oracles", "torchscript.pt");

    public static string Root { get; } = FindRoot();

    /// <summary>A path among the real recordings. Skips the test where they are absent.</summary>
    public static string RealData(string relativePath)
    {
        var folder = Environment.GetEnvironmentVariable("EEGSEARCH_TEST_DATA")
            ?? Path.Combine(Root, "..", "shared", "data");
        Assert.SkipUnless(
            Directory.Exists(folder),
            "Set EEGSEARCH_TEST_DATA to the folder of real recordings."
        );
        return Path.GetFullPath(Path.Combine(folder, relativePath));
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "EegSearch.sln")))
        {
            folder = folder.Parent
                ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
