// Samples a pack's probes at points in Unity's axes. Each line out is a sample in the pack's axes,
// and then its red channel's harmonics in Unity's.
using System;
using System.Globalization;
using System.IO;
using System.Linq;
using Worldkiln;

static class ProbeDriver
{
    static void Main(string[] arguments)
    {
        Json json = Json.Parse(File.ReadAllText(arguments[1] + "/pack.json"));
        byte[] file = File.ReadAllBytes($"{arguments[1]}/{json["probes"]["file"].Text}");
        var probes = new Probes(json, file);
        double[] s = new double[Probes.Values], factors = new double[9], l = probes.sunDirection;
        foreach (double[] p in Json.Parse(Console.In.ReadToEnd()).Map(item => item.Numbers))
        {
            probes.Sample(Axes.Mirror(p[0], p[1], p[2]), s);
            Probes.Harmonics(
                s[Probes.Ambient], Axes.Mirror(s[4], s[5], s[6]),
                s[Probes.Sun] * probes.sunColor[0], Axes.Mirror(l[0], l[1], l[2]), factors);
            var texts = s.Concat(factors).Select(v => v.ToString(CultureInfo.InvariantCulture));
            Console.WriteLine($"[{string.Join(",", texts)}]");
        }
    }
}
