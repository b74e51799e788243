// Runs the shipped logic on a pack's Unity folder: Driver COMMAND FOLDER. Each line out is JSON.
using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Threading;
using Worldkiln;

static class Driver
{
    static void Print(IEnumerable<double> values) => Console.WriteLine(
        "[" + string.Join(",", values.Select(v => v.ToString("R", CultureInfo.InvariantCulture)))
        + "]");

    // For eyes and gazes in Unity's axes: whether it chose again, draws, triangles, and then each
    // mesh's placements as the shader would read them.
    static void Choose(Pack pack)
    {
        var selection = new Selection(pack, 1024);
        foreach (double[] c in Json.Parse(Console.In.ReadToEnd()).Map(item => item.Numbers))
        {
            bool again = selection.Update(
                Axes.Mirror(c[0], c[1], c[2]), Axes.Mirror(c[3], c[4], c[5]), selection.leastCone);
            var draws = selection.shells.SelectMany(node => pack.nodes[node].meshes)
                .Select(mesh => new[] { mesh, 1 }).ToList();
            var pairs = new List<double>();
            foreach (Chosen chosen in selection.levels.Where(level => level.placements.Count > 0))
                foreach (int mesh in chosen.level.meshes)
                {
                    draws.Add(new[] { mesh, chosen.placements.Count });
                    for (int k = 0; k < chosen.placements.Count; k++)
                        pairs.AddRange(new double[] { mesh, selection.numbers[chosen.first + k] });
                }
            int triangles = draws.Sum(d => pack.json["meshes"][d[0]]["triangles"].Int * d[1]);
            Print(new double[] { again ? 1 : 0, draws.Count + 1, triangles + 12 }.Concat(pairs));
        }
    }

    static void Run(string command, string folder)
    {
        string text = File.ReadAllText(folder + "/pack.json");
        Json json = Json.Parse(text);
        Func<string, byte[]> read = key =>
            json[key].IsNull ? null : File.ReadAllBytes($"{folder}/{json[key]["file"].Text}");
        var pack = new Pack(text, read("instances"), read("visibility"));
        if (command == "choose") Choose(pack);
        if (command == "placements")
            Print(Axes.Placements(pack, pack.placements.Length).Select(v => (double)v));
        if (command == "heights")
            for (int asset = 0; asset < pack.assets.Length; asset++)
                Print(pack.ScreenHeights(asset, 2).Select(v => (double)v));
        if (command == "markers")
            foreach (Json marker in json["markers"].Items)
                Print(marker["name"].Text.Select(letter => (double)letter)
                    .Concat(new[] { Axes.Yaw(marker["heading"].Number) }));
    }

    static int Main(string[] arguments)
    {
        Thread.CurrentThread.CurrentCulture = new CultureInfo("de-DE"); // decimal commas
        try { Run(arguments[0], arguments[1]); }
        catch (FormatException error)
        {
            Console.Error.WriteLine(error.Message);
            return 2;
        }
        return 0;
    }
}
